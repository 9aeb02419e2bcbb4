-- Jafari, Chiniforooshan and Zabihi, Table 2, in percent; the three heuristics have equal time. Gap is the
-- paper's measure, (plan - optimum) / optimum. Where no method proved the optimum, the best plan of any method
-- stands in, and the row says so. Proven gap is (plan - bound) / plan, with the best bound of any method.
-- Printed figures are for the paper's own networks, and its average is over all ten classes.
WITH best AS (
    SELECT
        instance, min(objective) AS best_plan, max(bound) AS best_bound,
        coalesce(best_bound >= best_plan * (1 - 1e-7), false) AS is_proven
    FROM runs
    GROUP BY instance
),
by_class AS (
    SELECT
        class, label AS method,
        count(*) AS instances,
        count(objective) AS plans,
        count(*) FILTER (NOT is_proven) AS unproven,
        100 * avg(objective / best_plan - 1) AS gap_mean,
        100 * max(objective / best_plan - 1) AS gap_worst,
        100 * avg(1 - best_bound / objective) AS proven_gap,
        avg(seconds) AS seconds,
        min(position) AS position
    FROM runs
    JOIN best USING (instance)
    WHERE class IN (SELECT class FROM printed.production_distribution_small_gaps)
    GROUP BY ALL
),
ours AS (
    FROM by_class
    UNION ALL
    SELECT
        'average', method, sum(instances)::BIGINT, sum(plans)::BIGINT, sum(unproven)::BIGINT,
        avg(gap_mean), avg(gap_worst), avg(proven_gap), avg(seconds), min(position)
    FROM by_class
    GROUP BY method
)
SELECT
    class, method, instances, plans,
    if(unproven = 0, 'optimum', format('best plan: optimum not proven on {} of {}', unproven, instances))
        AS measured_against,
    ours.gap_mean, paper.gap_mean AS gap_mean_printed,
    ours.gap_worst, paper.gap_worst AS gap_worst_printed,
    proven_gap, seconds
FROM ours
LEFT JOIN printed.production_distribution_small_gaps AS paper USING (class, method)
ORDER BY class = 'average', position
