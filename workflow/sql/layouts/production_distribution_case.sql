-- The industrial case. Its data is not published, so our network is generated. Above the solver is the paper's gap,
-- with exact in CPLEX's role, and says little where exact was stopped. Proven gap is (plan - bound) / plan, with the
-- best bound of any method. A time limit stopped a run marked †.
SELECT
    network AS "Network", method AS "Method",
    customers AS "Customers", products AS "Products", plants AS "Plants", periods AS "Periods", runs AS "Runs",
    if(plans = 0, 'none', figure(cost, 0)) AS "Cost",
    figure(above_solver_percent_mean, 2, stopped := solver_stopped) AS "Above the solver, %|Mean",
    figure(above_solver_percent_worst, 2, stopped := solver_stopped) AS "Above the solver, %|Worst",
    figure(best_gap_percent, 2) AS "Proven gap, %",
    figure(search_seconds, 1, stopped := stopped) AS "Method's seconds",
    figure(solver_seconds, 1, stopped := solver_stopped) AS "Solver's seconds"
FROM answer
