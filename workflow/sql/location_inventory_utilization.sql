-- Nasiri, Davoudpour and Karimi, Table 5: the volume of demand in percent of the open capacity, with five
-- levels to choose from (MDNDMC) and with the middle one fixed (MDNDFC). The printed average is over all
-- twelve sets; ours is over those listed.
WITH loads AS (
    SELECT
        replace(class, '_fixed', '') AS class,
        ends_with(class, '_fixed') AS is_fixed,
        label,
        position,
        100 * sum(load) / sum(capacity) AS load_ratio
    FROM runs
    JOIN plan.open_sites USING (run)
    GROUP BY ALL
),
measured AS (
    SELECT
        coalesce(class, 'average') AS class,
        avg(load_ratio) FILTER (label = 'lagrangian' AND NOT is_fixed) AS levels_lagrangian,
        avg(load_ratio) FILTER (label = 'lagrangian' AND is_fixed) AS fixed_lagrangian,
        avg(load_ratio) FILTER (label = 'auto' AND NOT is_fixed) AS levels_auto,
        avg(load_ratio) FILTER (label = 'auto' AND is_fixed) AS fixed_auto,
        min(position) AS position
    FROM loads
    WHERE class IN (SELECT class FROM printed.location_inventory_utilization)
    GROUP BY ROLLUP (loads.class)
)
SELECT
    class,
    paper.levels AS levels_printed,
    paper.fixed AS fixed_printed,
    measured.* EXCLUDE (class, position)
FROM measured
JOIN printed.location_inventory_utilization AS paper USING (class)
ORDER BY class = 'average', position
