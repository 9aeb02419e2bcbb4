-- How often one method's plan beats another's, on the instances that both ran on. Plans within a millionth tie,
-- and a plan beats none. Advantage is in percent of the larger objective, where both have plans. The p-value is
-- from Wilcoxon's two-sided signed-rank test of the advantages, in which a missing plan is the largest loss. It
-- is not corrected for the number of rows, and cannot fall below 0.05 with fewer than six wins and losses.
-- Instances with the same seed and sites share a layout, and enter the test once, with their mean.
WITH means AS (
    SELECT *, min(position) OVER (PARTITION BY label) AS place FROM seed_means()
),
pairs AS (
    SELECT
        experiment, instance, a.label, b.label AS other_label, a.position, a.place, b.place AS other_place,
        if(a.goal = 'profit', 100, -100) * (a.objective - b.objective)
        / greatest(abs(a.objective), abs(b.objective), 1e-300) AS advantage,
        CASE
            -- With several seeds, the method that more often has a plan wins. No advantage exceeds 200.
            WHEN a.plans * b.runs <> b.plans * a.runs THEN 1000 * sign(a.plans * b.runs - b.plans * a.runs)
            WHEN abs(advantage) <= 1e-4 THEN 0
            ELSE advantage
        END AS score
    FROM means AS a
    JOIN means AS b USING (experiment, instance)
    WHERE a.place < b.place
),
layouts AS (
    SELECT experiment, instance, hash(coalesce(seed::VARCHAR, instance), sites) AS layout
    FROM (SELECT DISTINCT experiment, instance, seed FROM runs)
    JOIN (
        SELECT experiment, instance, bit_xor(hash(*COLUMNS(* EXCLUDE (experiment, instance)))) AS sites
        FROM network.sites
        GROUP BY experiment, instance
    ) USING (experiment, instance)
),
-- The points of a sweep share their random draws, so classes are pooled only within a point.
scopes AS (
    SELECT *, false AS is_pooled FROM instance_groups
    UNION ALL
    SELECT * REPLACE ('all classes' AS class), true FROM instance_groups
)
SELECT
    s.* EXCLUDE (experiment, instance, is_pooled),
    p.label, p.other_label,
    count(*) AS instances,
    count(*) FILTER (p.score > 0) AS wins,
    count(*) FILTER (p.score = 0) AS ties,
    count(*) FILTER (p.score < 0) AS losses,
    count(*) FILTER (p.score IS NULL) AS neither_has_plan,
    count(p.advantage) AS both_have_plans,
    avg(p.advantage) AS advantage_percent_mean,
    wilcoxon_p([
        list_avg([each.score FOR each IN list({layout: l.layout, score: p.score}) IF each.layout = one])
        FOR one IN list(DISTINCT l.layout)
    ]) AS p_value,
    count(DISTINCT l.layout) AS layouts
FROM pairs AS p
JOIN scopes AS s USING (experiment, instance)
JOIN layouts AS l USING (experiment, instance)
JOIN instance_groups AS own USING (experiment, instance)
GROUP BY ALL
HAVING NOT bool_or(s.is_pooled) OR count(DISTINCT own.class) > 1
ORDER BY bool_or(s.is_pooled) DESC, min(p.position), min(p.place), min(p.other_place)
