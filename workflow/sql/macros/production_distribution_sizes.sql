-- The size of each instance.
CREATE TEMP MACRO production_distribution_sizes() AS TABLE
WITH sites AS (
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
FROM sites
JOIN horizons USING (instance)
