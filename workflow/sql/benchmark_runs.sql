-- Every run on a generated instance, with the reason of each solver that refused one.
SELECT
    model, instance, label, solver, status, objective, bound,
    100 * gap AS gap_percent,
    seconds, time_limit, peak_memory_mb, message
FROM measured
ORDER BY position
