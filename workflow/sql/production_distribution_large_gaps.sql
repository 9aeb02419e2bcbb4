-- Jafari, Chiniforooshan and Zabihi, Table 4, in percent and at equal time. Gap is the paper's measure,
-- (plan - best) / best, where best is the cheapest plan of hlrga, hga and annealing; below 0, a plan beats all
-- three. Proven gap is (plan - bound) / plan, with the best bound of any method. Printed figures are for the
-- paper's own networks, and its average is for all six classes.
WITH best AS (
    SELECT
        instance,
        min(objective) FILTER (method IN ('hlrga', 'hga', 'annealing')) AS best_plan,
        max(bound) AS best_bound
    FROM runs
    GROUP BY instance
),
by_class AS (
    SELECT
        class, label AS method,
        count(*) AS instances,
        count(objective) AS plans,
        100 * avg(objective / best_plan - 1) AS gap_mean,
        100 * max(objective / best_plan - 1) AS gap_worst,
        100 * avg(1 - best_bound / objective) AS proven_gap,
        avg(seconds) AS seconds,
        min(position) AS position
    FROM runs
    JOIN best USING (instance)
    WHERE class IN (SELECT class FROM printed.production_distribution_large_gaps)
    GROUP BY ALL
),
ours AS (
    FROM by_class
    UNION ALL
    SELECT
        'average', method, sum(instances)::BIGINT, sum(plans)::BIGINT,
        avg(gap_mean), avg(gap_worst), avg(proven_gap), avg(seconds), min(position)
    FROM by_class
    GROUP BY method
)
SELECT
    class, method, instances, plans,
    ours.gap_mean, paper.gap_mean AS gap_mean_printed,
    ours.gap_worst, paper.gap_worst AS gap_worst_printed,
    proven_gap, seconds
FROM ours
LEFT JOIN printed.production_distribution_large_gaps AS paper USING (class, method)
ORDER BY class = 'average', position
