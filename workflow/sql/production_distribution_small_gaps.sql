-- Jafari, Chiniforooshan and Zabihi, Table 2, in percent; the three heuristics have equal time. Gap is the
-- paper's measure, (plan - optimum) / optimum. Where no method proved the optimum, the best plan of any method
-- stands in, and the row says so. Proven gap is (plan - bound) / plan, with the best bound of any method.
-- Printed figures are for the paper's own networks, and its average is over all ten classes.
WITH best AS (
    SELECT instance, min(objective) AS best_plan, max(bound) AS best_bound FROM runs GROUP BY instance
)
SELECT * EXCLUDE (position)
FROM production_distribution_gaps(best, printed.production_distribution_small_gaps)
ORDER BY class = 'average', position
