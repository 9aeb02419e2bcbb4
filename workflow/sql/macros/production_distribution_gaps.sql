-- Each method's gaps on each class of the printed table `paper`, and their average over the classes, in percent.
-- `best` gives each instance's best_plan, which the gaps are measured against, and best_bound.
CREATE TEMP MACRO production_distribution_gaps(best, paper) AS TABLE
WITH by_class AS (
    SELECT
        class, label AS method,
        count(*) AS instances,
        count(objective) AS plans,
        count(*) FILTER ((best_bound >= best_plan * (1 - 1e-7)) IS NOT TRUE) AS unproven,
        100 * avg(objective / best_plan - 1) AS gap_mean,
        100 * max(objective / best_plan - 1) AS gap_worst,
        100 * avg(1 - best_bound / objective) AS proven_gap,
        avg(search_seconds) AS seconds,
        count(*) FILTER (was_stopped(runs)) AS stopped,
        min(position) AS position
    FROM runs
    JOIN query_table(best) USING (instance)
    WHERE class IN (SELECT class FROM query_table(paper))
    GROUP BY ALL
),
ours AS (
    FROM by_class
    UNION ALL
    SELECT
        'average', method, sum(instances)::BIGINT, sum(plans)::BIGINT, sum(unproven)::BIGINT,
        avg(gap_mean), avg(gap_worst), avg(proven_gap), avg(seconds), sum(stopped)::BIGINT, min(position)
    FROM by_class
    GROUP BY method
)
SELECT
    class, method, instances, plans,
    if(unproven = 0, 'optimum', format('best plan: optimum not proven on {} of {}', unproven, instances))
        AS measured_against,
    ours.gap_mean, theirs.gap_mean AS gap_mean_printed,
    ours.gap_worst, theirs.gap_worst AS gap_worst_printed,
    proven_gap, seconds, position,
    ours.gap_mean AS above_best_percent_mean, ours.gap_worst AS above_best_percent_worst,
    proven_gap AS best_gap_percent, seconds AS search_seconds,
    stopped
FROM ours
LEFT JOIN query_table(paper) AS theirs USING (class, method)
