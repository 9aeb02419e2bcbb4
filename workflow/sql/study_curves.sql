-- A row for each point of each scenario that sweeps one value. The best possible total is proven to lie from total_min
-- to total_max. The columns after reason are the kinds of cost, and any sales, discounted like the total.
WITH periods AS (
    SELECT run, period, row_number() OVER (PARTITION BY run ORDER BY min(rowid)) - 1 AS elapsed
    FROM plan.costs
    GROUP BY run, period
),
amounts AS (
    SELECT
        costs.run, kind,
        sum(amount * coalesce(probability, 1) / pow(1 + coalesce(try_cast(rate.value AS DOUBLE), 0), elapsed)) AS amount
    FROM plan.costs
    JOIN periods ON periods.run = costs.run AND periods.period IS NOT DISTINCT FROM costs.period
    JOIN runs ON runs.run = costs.run
    LEFT JOIN network.settings AS rate ON rate.instance = runs.instance AND rate.setting = 'discount_rate'
    GROUP BY ALL
),
points AS (
    SELECT
        runs.position, sweep, parameter, "value", scenarios.scenario, runs.status,
        if(maximise, 'profit', 'cost') AS measure,
        objective AS total,
        if(objective IS NULL, NULL, if(maximise, objective, bound)) AS total_min,
        if(objective IS NULL, NULL, if(maximise, bound, objective)) AS total_max,
        served_percent, mean_distance, mean_time,
        if(runs.status = 'optimal', NULL, message) AS reason,
        kind, amount
    FROM scenarios
    JOIN runs USING (run)
    JOIN study_service() USING (run)
    LEFT JOIN amounts USING (run)
    WHERE sweep IS NOT NULL
)
SELECT * EXCLUDE (position)
FROM (PIVOT points ON kind USING first(amount))
ORDER BY position
