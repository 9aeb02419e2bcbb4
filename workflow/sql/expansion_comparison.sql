-- Badri and Afghahi's comparison of time and quality: on how many instances a method is faster or slower than
-- the solver, and its plan better or worse. The printed row is the paper's method against CPLEX, on its own
-- networks and computer; in ours, exact takes CPLEX's role. Any plan is better than none. The paper has no ties;
-- ours are profits within a millionth of each other, or no plan from either. Where time limits stop both
-- runs, the method counts as slower.
WITH pairs AS (
    SELECT
        ours.label,
        ours.position,
        is_faster(ours.search_seconds, ours.stopped_by, solver.search_seconds, solver.stopped_by) AS faster,
        CASE
            WHEN ours.objective IS NULL AND solver.objective IS NULL THEN 0
            WHEN solver.objective IS NULL THEN 1
            WHEN ours.objective IS NULL THEN -1
            WHEN abs(ours.objective - solver.objective) <= 1e-6 * abs(solver.objective) THEN 0
            ELSE sign(ours.objective - solver.objective)
        END AS quality
    FROM runs AS ours
    JOIN runs AS solver ON solver.instance = ours.instance AND solver.label = 'exact'
    WHERE ours.label <> 'exact'
),
measured AS (
    SELECT
        label AS source,
        count(*) AS instances,
        count(*) FILTER (faster AND quality > 0) AS faster_better,
        count(*) FILTER (faster AND quality = 0) AS faster_tied,
        count(*) FILTER (faster AND quality < 0) AS faster_worse,
        count(*) FILTER (NOT faster AND quality > 0) AS slower_better,
        count(*) FILTER (NOT faster AND quality = 0) AS slower_tied,
        count(*) FILTER (NOT faster AND quality < 0) AS slower_worse,
        min(position) AS position
    FROM pairs
    GROUP BY ALL
)
SELECT * EXCLUDE (position)
FROM (FROM measured UNION ALL BY NAME SELECT *, 'printed' AS source FROM printed.expansion_comparison)
ORDER BY position NULLS FIRST
