-- Every run of the experiment, with or without a plan. Seconds include the start of the run's process, and
-- search seconds do not.
SELECT
    instance, label, solver, status, objective, bound,
    100 * gap AS gap_percent,
    seconds,
    message,
    goal,
    search_seconds, cpu_seconds, class, seed, method, base_label, method_seed,
    -- What remains are the parameters, settings and options.
    * EXCLUDE (
        run, position, experiment, instance, class, seed, label, tags, format_version, model, method, solver,
        status, objective, bound, gap, seconds, stopped_by, message, details, provenance, goal,
        search_seconds, cpu_seconds, base_label, method_seed
    )
FROM (
    FROM runs
    -- A database from release 0.1.0 lacks these.
    UNION ALL BY NAME
    SELECT
        NULL::VARCHAR AS goal, NULL::DOUBLE AS search_seconds,
        NULL::DOUBLE AS cpu_seconds, NULL::VARCHAR AS base_label, NULL::INTEGER AS method_seed
    WHERE false
)
ORDER BY position
