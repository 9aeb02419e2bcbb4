-- Ten times the holding cost; these classes are ours, not the paper's. Above the bound is the paper's gap,
-- (plan - bound) / bound. Proven gap is (plan - bound) / plan, with the best bound of any method. A time limit
-- stopped a run marked †.
SELECT
    class AS "Problem set", method AS "Method", plans || ' / ' || instances AS "Instances with a plan",
    figure(cost, 0) AS "Cost", figure(load_ratio, 1) AS "Load ratio, %",
    figure(above_bound_percent_mean, 2, stopped := stopped) AS "Above the bound, %|Mean",
    figure(above_bound_percent_worst, 2, stopped := stopped) AS "Above the bound, %|Worst",
    figure(best_gap_percent, 2) AS "Proven gap, %",
    figure(seconds_mean, 1, stopped := stopped) AS "Method's seconds|Mean",
    figure(seconds_worst, 1, stopped := stopped) AS "Method's seconds|Worst"
FROM answer
