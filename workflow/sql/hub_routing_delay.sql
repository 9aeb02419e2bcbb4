-- Yen and Lin, Table 2: the delay limit varies. Printed rows are the paper's heuristic on its own
-- network. Ours are means over the instances with a plan, or the bound alone if none has one; the others are
-- counted as proven infeasible or as no plan found. Gaps are in percent. Gap is the paper's measure,
-- (plan - bound) / bound; proven gap is (plan - bound) / plan, with the method's own bound or the best of any.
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
        class,
        traffic,
        limits.max_delay,
        label AS source,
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
        avg(seconds) AS seconds,
        min(position) AS position
    FROM runs
    JOIN printed.hub_routing_delay USING (class)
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
    FROM printed.hub_routing_delay
    WHERE class IN (SELECT class FROM measured)
)
SELECT * EXCLUDE (position) REPLACE (longest_delay::DECIMAL(18, 3) AS longest_delay)
FROM (FROM measured UNION ALL BY NAME FROM published)
ORDER BY max_delay DESC, position NULLS FIRST
