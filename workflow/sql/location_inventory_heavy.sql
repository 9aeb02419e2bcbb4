-- Ten times the holding cost; these classes are ours, not the paper's. Load ratio and gaps are in percent.
-- Gap is the paper's measure, (plan - bound) / bound; proven gap is (plan - bound) / plan, with the
-- method's own bound or the best of any method.
WITH loads AS (
    SELECT run, 100 * sum(load) / sum(capacity) AS load_ratio FROM plan.open_sites GROUP BY run
),
bounds AS (
    SELECT instance, max(bound) AS best_bound FROM runs GROUP BY instance
)
SELECT
    class,
    label AS method,
    count(*) AS instances,
    count(objective) AS plans,
    avg(objective) AS cost,
    avg(load_ratio) AS load_ratio,
    100 * avg(objective / nullif(bound, 0) - 1) AS gap_mean,
    100 * max(objective / nullif(bound, 0) - 1) AS gap_worst,
    100 * avg(gap) AS proven_gap,
    100 * avg(1 - best_bound / objective) AS proven_gap_best_bound,
    avg(search_seconds) AS seconds_mean,
    max(search_seconds) AS seconds_worst,
    count(*) FILTER (was_stopped(runs)) AS stopped,
    gap_mean AS above_bound_percent_mean, gap_worst AS above_bound_percent_worst,
    proven_gap AS gap_percent, proven_gap_best_bound AS best_gap_percent
FROM runs
JOIN bounds USING (instance)
LEFT JOIN loads USING (run)
WHERE ends_with(class, '_heavy')
GROUP BY ALL
ORDER BY min(position)
