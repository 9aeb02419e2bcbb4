-- Jafari, Chiniforooshan and Zabihi, Table 3. The paper heads its columns I, J, K, L and H and does not
-- define them; the names are our reading.
WITH sizes AS (
    SELECT
        instance,
        count(*) FILTER (role = 'customer') AS customers,
        count(*) FILTER (role = 'warehouse') AS warehouses,
        count(*) FILTER (role = 'plant') AS plants
    FROM network.sites
    GROUP BY instance
),
horizons AS (
    SELECT instance, count(DISTINCT product) AS products, count(DISTINCT period) AS periods
    FROM network.demand
    GROUP BY instance
)
SELECT
    class,
    sizes.customers, paper.customers AS customers_printed,
    sizes.warehouses, paper.warehouses AS warehouses_printed,
    horizons.products, paper.products AS products_printed,
    sizes.plants, paper.plants AS plants_printed,
    horizons.periods, paper.periods AS periods_printed,
    count(DISTINCT instance) AS instances
FROM runs
JOIN sizes USING (instance)
JOIN horizons USING (instance)
JOIN printed.production_distribution_large_sizes AS paper USING (class)
GROUP BY ALL
ORDER BY min(position)
