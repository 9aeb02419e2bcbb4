-- Table II. Printed rows are the paper's method against CPLEX, on its own networks and computer, rounded, and
-- in percent. Ours are on generated networks, with exact in CPLEX's role. Below its bound is the paper's (45),
-- (bound - plan) / bound. Below the solver is its (46), which is negative for a better plan and needs a profitable
-- one from the solver. Proven gap is (bound - plan) / plan, with the best bound of any method. Draws whose optimum is
-- to build nothing are left out, and counted. A time limit stopped a run marked †.
SELECT
    class AS "Class", source AS "Source", instances AS "Instances|Used", build_nothing AS "Instances|Left out",
    figure(solver_seconds_min, 1, stopped := solver_stopped) AS "Solver's seconds|Least",
    figure(solver_seconds_mean, 1, stopped := solver_stopped) AS "Solver's seconds|Mean",
    figure(solver_seconds_max, 1, stopped := solver_stopped) AS "Solver's seconds|Most",
    figure(solver_below_bound_percent_min, 1, stopped := solver_stopped) AS "Solver below its bound, %|Least",
    figure(solver_below_bound_percent_mean, 1, stopped := solver_stopped) AS "Solver below its bound, %|Mean",
    figure(solver_below_bound_percent_max, 1, stopped := solver_stopped) AS "Solver below its bound, %|Most",
    figure(seconds_min, 1, stopped := stopped) AS "Method's seconds|Least",
    figure(seconds_mean, 1, stopped := stopped) AS "Method's seconds|Mean",
    figure(seconds_max, 1, stopped := stopped) AS "Method's seconds|Most",
    figure(below_solver_percent_min, 1, stopped := stopped + solver_stopped) AS "Method below the solver, %|Least",
    figure(below_solver_percent_mean, 1, stopped := stopped + solver_stopped) AS "Method below the solver, %|Mean",
    figure(below_solver_percent_max, 1, stopped := stopped + solver_stopped) AS "Method below the solver, %|Most",
    figure(best_gap_percent, 2) AS "Proven gap, %"
FROM answer
