-- Badri and Afghahi's comparison of time and quality: on how many instances a method is faster or slower than
-- the solver, and its plan better or worse. The printed row is the paper's method against CPLEX, on its own
-- networks and computer; in ours, exact takes CPLEX's role. Any plan is better than none. The paper has no ties;
-- ours are profits within a millionth of each other, or no plan from either. Where time limits stop both
-- runs, the method counts as slower.
-- Draws whose optimum is to build nothing are counted, and are in no other column.
WITH pairs AS (
    SELECT
        ours.label,
        ours.position,
        if(
            ours.instance IN (FROM builds_nothing()), NULL,
            is_faster(ours.search_seconds, ours.stopped_by, rival.search_seconds, rival.stopped_by)
        ) AS faster,
        was_stopped(rival) AS solver_is_stopped,
        ours.instance IN (FROM builds_nothing()) AS is_empty,
        CASE
            WHEN ours.objective IS NULL AND rival.objective IS NULL THEN 0
            WHEN rival.objective IS NULL THEN 1
            WHEN ours.objective IS NULL THEN -1
            WHEN abs(ours.objective - rival.objective) <= 1e-6 * abs(rival.objective) THEN 0
            ELSE sign(ours.objective - rival.objective)
        END AS quality
    FROM runs AS ours
    JOIN runs AS rival ON rival.instance = ours.instance AND rival.label = 'exact'
    WHERE ours.label <> 'exact'
),
measured AS (
    SELECT
        label AS source,
        count(*) FILTER (NOT is_empty) AS instances,
        count(*) FILTER (faster AND quality > 0) AS faster_better,
        count(*) FILTER (faster AND quality = 0) AS faster_tied,
        count(*) FILTER (faster AND quality < 0) AS faster_worse,
        count(*) FILTER (NOT faster AND quality > 0) AS slower_better,
        count(*) FILTER (NOT faster AND quality = 0) AS slower_tied,
        count(*) FILTER (NOT faster AND quality < 0) AS slower_worse,
        count(*) FILTER (is_empty) AS build_nothing,
        count(*) FILTER (solver_is_stopped AND NOT is_empty) AS solver_stopped,
        min(position) AS position
    FROM pairs
    GROUP BY ALL
)
SELECT * EXCLUDE (position)
FROM (FROM measured UNION ALL BY NAME SELECT *, 'printed' AS source FROM printed.expansion_comparison)
ORDER BY position NULLS FIRST
