-- Jafari, Chiniforooshan and Zabihi, Table 1, which has no column for products. Printed seconds are CPLEX's on
-- the paper's networks and computer; in ours, exact takes its role. Optima counts the networks that a method
-- solved with proof; on the others its seconds are its time limit.
SELECT
    class,
    sizes.customers, paper.customers AS customers_printed,
    sizes.warehouses, paper.warehouses AS warehouses_printed,
    sizes.plants, paper.plants AS plants_printed,
    sizes.periods, paper.periods AS periods_printed,
    sizes.products,
    count(DISTINCT instance) AS instances,
    cplex_seconds AS cplex_seconds_printed,
    avg(search_seconds) FILTER (label = 'exact') AS exact_seconds,
    count(*) FILTER (label = 'exact' AND gap = 0) AS exact_optima,
    avg(search_seconds) FILTER (label = 'auto') AS auto_seconds,
    count(*) FILTER (label = 'auto' AND gap = 0) AS auto_optima,
    count(*) FILTER (label = 'exact' AND was_stopped(runs)) AS solver_stopped,
    count(*) FILTER (label = 'auto' AND was_stopped(runs)) AS auto_stopped
FROM runs
JOIN production_distribution_sizes() AS sizes USING (instance)
JOIN printed.production_distribution_small_sizes AS paper USING (class)
GROUP BY ALL
ORDER BY min(position)
