-- Jafari, Chiniforooshan and Zabihi, Table 4, in percent and at equal time. Gap is the paper's measure,
-- (plan - best) / best, where best is the cheapest plan of hlrga, hga and annealing; below 0, a plan beats all
-- three. Proven gap is (plan - bound) / plan, with the best bound of any method. Printed figures are for the
-- paper's own networks, and its average is for all six classes.
WITH best AS (
    SELECT
        instance,
        min(objective) FILTER (method IN ('hlrga', 'hga', 'annealing') AND label <> 'figure_4') AS best_plan,
        max(bound) AS best_bound
    FROM runs
    GROUP BY instance
)
SELECT * EXCLUDE (measured_against, position)
FROM production_distribution_gaps(best, printed.production_distribution_large_gaps)
ORDER BY class = 'average', position
