-- Each instance against the target. "Early" is a tenth of the time limit.
SELECT
    model, instance, best_solver,
    closing_seconds IS NOT NULL AS closed_by_solver,
    solver_objective::DECIMAL(18, 1) AS solver_plan,
    (100 * solver_gap)::DECIMAL(18, 2) AS solver_gap_percent,
    early_objective::DECIMAL(18, 1) AS auto_early_plan,
    (100 * early_gap)::DECIMAL(18, 2) AS auto_early_gap_percent,
    solver_seconds,
    match_seconds AS auto_seconds_to_match,
    ratio::DECIMAL(18, 1) AS ratio,
    target
FROM contests
ORDER BY position
