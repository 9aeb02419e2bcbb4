-- Jafari, Chiniforooshan and Zabihi, Table 3. The paper heads its columns I, J, K, L and H and does not
-- define them; the names are our reading.
SELECT
    class,
    sizes.customers, paper.customers AS customers_printed,
    sizes.warehouses, paper.warehouses AS warehouses_printed,
    sizes.products, paper.products AS products_printed,
    sizes.plants, paper.plants AS plants_printed,
    sizes.periods, paper.periods AS periods_printed,
    count(DISTINCT instance) AS instances
FROM runs
JOIN production_distribution_sizes() AS sizes USING (instance)
JOIN printed.production_distribution_large_sizes AS paper USING (class)
GROUP BY ALL
ORDER BY min(position)
