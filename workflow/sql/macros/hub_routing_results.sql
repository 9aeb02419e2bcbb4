-- A row for each method on each class of the printed table `paper`, and that table's own, which have no position.
CREATE TEMP MACRO hub_routing_results(paper) AS TABLE
WITH delays AS (
    SELECT run, max(time) AS longest_delay FROM plan.routes GROUP BY run
),
bounds AS (
    SELECT instance, max(bound) AS best_bound FROM runs GROUP BY instance
),
limits AS (
    SELECT instance, value::DOUBLE AS max_delay FROM network.settings WHERE setting = 'max_delay'
),
measured AS (
    SELECT
        paper.class,
        traffic,
        limits.max_delay,
        source_of(runs.class, label) AS source,
        count(*) AS instances,
        count(objective) AS plans,
        count(*) FILTER (status = 'infeasible') AS proven_infeasible,
        count(*) FILTER (status = 'no_plan') AS no_plan_found,
        coalesce(avg(bound) FILTER (objective IS NOT NULL), avg(bound)) AS lower_bound,
        avg(objective) AS upper_bound,
        100 * avg(objective / nullif(bound, 0) - 1) AS gap,
        100 * avg(runs.gap) AS proven_gap,
        100 * avg(1 - best_bound / objective) AS proven_gap_best_bound,
        avg(delays.longest_delay) AS longest_delay,
        avg(search_seconds) AS seconds,
        count(*) FILTER (was_stopped(runs)) AS stopped,
        min(position) AS position
    FROM runs
    JOIN query_table(paper) AS paper ON paper.class = uncalibrated(runs.class)
    JOIN bounds USING (instance)
    JOIN limits USING (instance)
    LEFT JOIN delays USING (run)
    GROUP BY ALL
),
published AS (
    SELECT
        *,
        'printed' AS source,
        1 AS instances,
        (upper_bound IS NOT NULL)::INTEGER AS plans,
        0 AS proven_infeasible,
        (upper_bound IS NULL)::INTEGER AS no_plan_found
    FROM query_table(paper)
    WHERE class IN (SELECT class FROM measured)
)
SELECT
    * REPLACE (longest_delay::DECIMAL(18, 3) AS longest_delay),
    gap AS above_bound_percent_mean, proven_gap AS gap_percent, proven_gap_best_bound AS best_gap_percent,
    seconds AS search_seconds
FROM (FROM measured UNION ALL BY NAME FROM published)
