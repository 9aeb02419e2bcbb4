-- Badri and Afghahi, Table II. Printed rows are the paper's method against CPLEX, on its own networks and
-- computer; in ours, exact takes CPLEX's role. All gaps are fractions. Solver gap is the paper's (45),
-- (bound - plan) / bound. Gap is its (46), (solver's plan - plan) / solver's plan, so it is negative for a better
-- plan and needs a profitable one from the solver. Proven gap is (bound - plan) / plan, with the method's own
-- bound or the best of any method. Plans counts the profitable ones.
-- Draws whose optimum is to build nothing are counted, and are in no other column.
WITH bounds AS (
    SELECT instance, min(bound) AS best_bound FROM runs GROUP BY instance
),
pairs AS (
    SELECT
        ours.*,
        was_stopped(ours) AS is_stopped,
        was_stopped(rival) AS solver_is_stopped,
        rival.objective AS solver_objective,
        rival.search_seconds AS solver_seconds,
        if(rival.bound > 0, 1 - rival.objective / rival.bound, NULL) AS solver_gap,
        if(rival.objective > 0, 1 - ours.objective / rival.objective, NULL) AS gap_to_solver,
        if(ours.objective > 0, best_bound / ours.objective - 1, NULL) AS gap_to_best_bound
    FROM runs AS ours
    JOIN bounds USING (instance)
    LEFT JOIN runs AS rival ON rival.instance = ours.instance AND rival.label = 'exact'
    WHERE ours.label <> 'exact' AND ours.instance NOT IN (FROM builds_nothing())
),
measured AS (
    SELECT
        coalesce(class, instance) AS class,
        label AS source,
        count(*) AS instances,
        count(*) FILTER (solver_objective > 0) AS solver_plans,
        min(solver_seconds) AS solver_seconds_min,
        avg(solver_seconds) AS solver_seconds_mean,
        max(solver_seconds) AS solver_seconds_max,
        min(solver_gap) AS solver_gap_min,
        avg(solver_gap) AS solver_gap_mean,
        max(solver_gap) AS solver_gap_max,
        count(*) FILTER (objective > 0) AS plans,
        min(search_seconds) AS seconds_min,
        avg(search_seconds) AS seconds_mean,
        max(search_seconds) AS seconds_max,
        min(gap_to_solver) AS gap_min,
        avg(gap_to_solver) AS gap_mean,
        max(gap_to_solver) AS gap_max,
        avg(gap) AS proven_gap,
        avg(gap_to_best_bound) AS proven_gap_best_bound,
        count(*) FILTER (is_stopped) AS stopped,
        count(*) FILTER (solver_is_stopped) AS solver_stopped
    FROM pairs
    GROUP BY ALL
),
counted AS (
    SELECT
        coalesce(class, instance) AS class, label AS source,
        count(*) FILTER (instance IN (FROM builds_nothing())) AS build_nothing,
        min(position) AS position
    FROM runs
    WHERE label <> 'exact'
    GROUP BY ALL
),
ours AS (
    SELECT
        size, class, source,
        measured.* EXCLUDE (class, source) REPLACE (coalesce(instances, 0) AS instances),
        build_nothing, position
    FROM counted
    LEFT JOIN measured USING (class, source)
    LEFT JOIN (SELECT class, size FROM printed.expansion_results) USING (class)
),
published AS (
    SELECT
        *,
        'printed' AS source,
        5 AS instances,
        if(solver_gap_mean IS NULL, 0, 5) AS solver_plans,
        5 AS plans
    FROM printed.expansion_results
    WHERE class IN (SELECT class FROM ours)
)
SELECT
    * EXCLUDE (position),
    100 * COLUMNS('^solver_gap_(.*)') AS "solver_below_bound_percent_\1",
    100 * COLUMNS('^gap_(.*)') AS "below_solver_percent_\1",
    100 * proven_gap AS gap_percent, 100 * proven_gap_best_bound AS best_gap_percent
FROM (FROM ours UNION ALL BY NAME FROM published)
ORDER BY min(position) OVER (PARTITION BY class), position NULLS FIRST
