-- Each class against the target: after a tenth of the time limit ("early"), auto has a plan and a proven gap as
-- good as any solver's at the limit; where a solver closes the instance, auto is at most a second slower.
-- Plans, gaps and seconds are means, and the ratio is the worst; each is blank if an instance lacks it.
SELECT
    model, class,
    count(*) AS instances,
    count(closing_seconds) AS closed_by_solver,
    string_agg(DISTINCT best_solver, ', ' ORDER BY best_solver) AS best_solver,
    mean_of_all(solver_objective)::DECIMAL(18, 1) AS solver_plan,
    (100 * mean_of_all(solver_gap))::DECIMAL(18, 2) AS solver_gap_percent,
    mean_of_all(early_objective)::DECIMAL(18, 1) AS auto_early_plan,
    (100 * mean_of_all(early_gap))::DECIMAL(18, 2) AS auto_early_gap_percent,
    mean_of_all(solver_seconds)::DECIMAL(18, 2) AS solver_seconds,
    mean_of_all(match_seconds)::DECIMAL(18, 2) AS auto_seconds_to_match,
    if(count(ratio) = count(*), min(ratio), NULL)::DECIMAL(18, 1) AS ratio,
    CASE
        WHEN bool_or(target = 'missed') THEN 'missed'
        WHEN bool_or(target = 'no solver') THEN 'no solver'
        ELSE 'met'
    END AS target,
    coalesce(sum(solver_crashes), 0)::INTEGER AS solver_crashes
FROM contests
GROUP BY model, class
ORDER BY min(position)
