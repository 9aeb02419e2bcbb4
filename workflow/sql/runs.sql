-- Every run of the experiment, with or without a plan.
SELECT
    instance, label, solver, status, objective, bound,
    100 * gap AS gap_percent,
    seconds,
    message,
    goal
-- A database from release 0.1.0 has no goal.
FROM (SELECT * FROM runs UNION ALL BY NAME SELECT NULL::VARCHAR AS goal WHERE false)
ORDER BY position
