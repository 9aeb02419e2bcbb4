-- For each run of a study: its demand, the share served, and the mean distance and time.
CREATE TEMP MACRO study_service() AS TABLE
WITH legs AS (
    SELECT run, origin, destination, quantity FROM plan.flows WHERE destination_role IS NULL
    UNION ALL
    SELECT run, site, customer, quantity FROM plan.assignments
),
deliveries AS (
    SELECT
        run,
        quantity,
        pow(sin(radians(b.latitude - a.latitude) / 2), 2)
        + cos(radians(a.latitude)) * cos(radians(b.latitude)) * pow(sin(radians(b.longitude - a.longitude) / 2), 2)
            AS haversine,
        if(
            haversine IS NULL,
            sqrt(pow(b.x - a.x, 2) + pow(b.y - a.y, 2)),
            2 * 6371.0 * asin(sqrt(least(haversine, 1))) * coalesce(try_cast(circuity.value AS DOUBLE), 1)
        ) AS distance
    FROM legs
    JOIN runs USING (run)
    JOIN network.sites AS a ON a.instance = runs.instance AND a.site = origin
    JOIN network.sites AS b ON b.instance = runs.instance AND b.site = destination
    LEFT JOIN network.settings AS circuity ON circuity.instance = runs.instance AND circuity.setting = 'circuity'
    WHERE b.role = 'customer'
),
sums AS (
    SELECT
        run,
        sum(quantity) AS quantity,
        -- A mean over only the sites that have coordinates would mislead.
        if(count(distance) = count(*), sum(quantity * distance) / sum(quantity), NULL) AS mean_distance,
        sum(quantity * "time") / sum(quantity) AS mean_time
    FROM (
        FROM deliveries
        UNION ALL BY NAME
        SELECT run, quantity * coalesce(probability, 1) AS quantity, distance
        FROM plan.flows
        WHERE destination_role = 'customer'
        UNION ALL BY NAME
        SELECT run, quantity, "time" FROM plan.routes
    )
    WHERE quantity > 0
    GROUP BY run
)
SELECT
    run, scenario, is_baseline, status, position, demand, mean_distance, mean_time,
    if(objective IS NULL, NULL, coalesce(quantity, 0)) AS served,
    -- Rounded, so that a solver's last digits show as no difference.
    round(100 * served / nullif(demand, 0), 4) AS served_percent
FROM scenarios
JOIN runs USING (run)
LEFT JOIN sums USING (run)
