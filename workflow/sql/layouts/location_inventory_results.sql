-- Table 4. Printed rows are the paper's heuristic against LINGO, on its own networks and computer. Ours are on
-- generated networks, with exact in LINGO's role. Calibrated rows have 0.03 times our holding cost, a fitted factor.
-- Cheaper and saving compare with the solver's plans. Above the bound is the paper's gap, (plan - bound) / bound.
-- Proven gap is (plan - bound) / plan, with the best bound of any method. A time limit stopped a run marked †.
SELECT
    class AS "Problem set", source AS "Source", instances AS "Instances",
    figure(improved, 0, stopped := solver_stopped) AS "Against the solver|Times cheaper",
    if(solver_plans = 0 AND solver_stopped > 0, 'none†', figure(saving, 2, stopped := solver_stopped))
        AS "Against the solver|Saving, %",
    figure(load_ratio, 1) AS "Load ratio, %",
    figure(above_bound_percent_mean, 2, stopped := stopped) AS "Above the bound, %|Mean",
    figure(above_bound_percent_worst, 2, stopped := stopped) AS "Above the bound, %|Worst",
    figure(best_gap_percent, 2) AS "Proven gap, %",
    figure(solver_seconds_mean, 1, stopped := solver_stopped) AS "Solver's seconds|Mean",
    figure(solver_seconds_worst, 1, stopped := solver_stopped) AS "Solver's seconds|Worst",
    figure(seconds_mean, 1, stopped := stopped) AS "Method's seconds|Mean",
    figure(seconds_worst, 1, stopped := stopped) AS "Method's seconds|Worst"
FROM answer
WHERE source <> 'exact'
