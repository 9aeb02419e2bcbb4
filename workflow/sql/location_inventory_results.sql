-- Nasiri, Davoudpour and Karimi, Table 4. Printed rows are the paper's heuristic against LINGO, on its own
-- networks and computer; in ours, exact takes LINGO's role. Improved and saving compare with that solver's
-- plans. Saving, load ratio and gaps are in percent. Gap is the paper's measure, (plan - bound) / bound;
-- proven gap is (plan - bound) / plan, with the method's own bound or the best of any method.
WITH loads AS (
    SELECT run, 100 * sum(load) / sum(capacity) AS load_ratio FROM plan.open_sites GROUP BY run
),
bounds AS (
    SELECT instance, max(bound) AS best_bound FROM runs GROUP BY instance
),
measured AS (
    SELECT
        uncalibrated(ours.class) AS class,
        source_of(ours.class, ours.label) AS source,
        count(*) AS instances,
        count(ours.objective) AS plans,
        count(rival.objective) AS solver_plans,
        sum((ours.objective < rival.objective * (1 - 1e-7))::INTEGER)::INTEGER AS improved,
        100 * avg(1 - ours.objective / rival.objective) AS saving,
        avg(load_ratio) AS load_ratio,
        100 * avg(ours.objective / nullif(ours.bound, 0) - 1) AS gap_mean,
        100 * max(ours.objective / nullif(ours.bound, 0) - 1) AS gap_worst,
        100 * avg(ours.gap) AS proven_gap,
        100 * avg(1 - best_bound / ours.objective) AS proven_gap_best_bound,
        avg(rival.search_seconds) AS solver_seconds_mean,
        max(rival.search_seconds) AS solver_seconds_worst,
        avg(ours.search_seconds) AS seconds_mean,
        max(ours.search_seconds) AS seconds_worst,
        count(*) FILTER (was_stopped(ours)) AS stopped,
        count(*) FILTER (was_stopped(rival)) AS solver_stopped,
        min(ours.position) AS position
    FROM runs AS ours
    JOIN bounds USING (instance)
    LEFT JOIN loads USING (run)
    LEFT JOIN runs AS rival
        ON rival.instance = ours.instance AND rival.label = 'exact' AND ours.label <> 'exact'
    WHERE uncalibrated(ours.class) IN (SELECT class FROM printed.location_inventory_results)
    GROUP BY ALL
),
published AS (
    SELECT
        * RENAME (lingo_seconds_mean AS solver_seconds_mean, lingo_seconds_worst AS solver_seconds_worst),
        'printed' AS source,
        10 AS instances
    FROM printed.location_inventory_results
    WHERE class IN (SELECT class FROM measured)
)
SELECT
    * EXCLUDE (position) REPLACE (if(source = 'exact', NULL, solver_plans) AS solver_plans),
    gap_mean AS above_bound_percent_mean, gap_worst AS above_bound_percent_worst,
    proven_gap AS gap_percent, proven_gap_best_bound AS best_gap_percent
FROM (FROM measured UNION ALL BY NAME FROM published)
ORDER BY min(position) OVER (PARTITION BY class), position NULLS FIRST
