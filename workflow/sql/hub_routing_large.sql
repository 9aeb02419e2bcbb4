-- Larger networks, named terminals x hubs; these classes are ours, not the paper's. Gaps are in percent.
-- Gap is the paper's measure, (plan - bound) / bound; proven gap is (plan - bound) / plan.
SELECT
    class,
    label AS method,
    count(*) AS instances,
    count(objective) AS plans,
    count(*) FILTER (status = 'infeasible') AS proven_infeasible,
    count(*) FILTER (status = 'no_plan') AS no_plan_found,
    coalesce(avg(bound) FILTER (objective IS NOT NULL), avg(bound)) AS lower_bound,
    avg(objective) AS upper_bound,
    100 * avg(objective / nullif(bound, 0) - 1) AS gap,
    100 * avg(runs.gap) AS proven_gap,
    avg(search_seconds) AS seconds,
    count(*) FILTER (was_stopped(runs)) AS stopped,
    100 * avg(objective / nullif(bound, 0) - 1) AS above_bound_percent_mean,
    proven_gap AS gap_percent,
    avg(runs.search_seconds) AS search_seconds
FROM runs
WHERE regexp_matches(class, '^\d+x\d+')
GROUP BY ALL
ORDER BY min(position)
