-- Every run of the experiment, with or without a plan.
SELECT
    instance, label, solver, status, objective, bound,
    100 * gap AS gap_percent,
    seconds,
    message,
    goal
FROM runs
ORDER BY position
