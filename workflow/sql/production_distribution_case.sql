-- Jafari, Chiniforooshan and Zabihi, the industrial case. Its data is not published: our network is generated.
-- Gaps are in percent. Gap is the paper's measure, (plan - solver's plan) / solver's plan, with exact in
-- CPLEX's role, and is blank if exact found no plan. Proven gap is (plan - bound) / plan, with the best bound
-- of any method.
WITH best AS (
    SELECT
        instance,
        min(objective) FILTER (label = 'exact') AS solver_plan,
        min(search_seconds) FILTER (label = 'exact') AS solver_seconds,
        bool_or(label = 'exact' AND was_stopped(runs)) AS solver_is_stopped,
        max(bound) AS best_bound
    FROM runs
    GROUP BY instance
),
ours AS (
    SELECT
        class || ' (generated)' AS network,
        if(label = 'figure_4', label, method) AS method,
        sizes.* EXCLUDE (instance),
        count(*) AS runs,
        count(objective) AS plans,
        avg(objective) AS cost,
        100 * avg(objective / solver_plan - 1) AS gap_mean,
        100 * max(objective / solver_plan - 1) AS gap_worst,
        100 * avg(1 - best_bound / objective) AS proven_gap,
        avg(search_seconds) AS seconds,
        avg(solver_seconds) AS solver_seconds,
        count(*) FILTER (was_stopped(runs)) AS stopped,
        max(solver_is_stopped::INTEGER) AS solver_stopped,
        min(position) AS position
    FROM runs
    JOIN best USING (instance)
    JOIN production_distribution_sizes() AS sizes USING (instance)
    WHERE starts_with(class, 'case')
    GROUP BY ALL
)
SELECT
    * EXCLUDE (position),
    gap_mean AS above_solver_percent_mean, gap_worst AS above_solver_percent_worst,
    proven_gap AS best_gap_percent, seconds AS search_seconds
FROM (FROM ours UNION ALL BY NAME SELECT 'printed' AS network, * FROM printed.production_distribution_case)
ORDER BY position NULLS FIRST
