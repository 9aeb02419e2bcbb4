-- The counts in the paper's text: on how many instances a method is faster or slower than the solver, and its plan
-- better or worse. The printed row is against CPLEX, and ours against exact. Any plan is better than none, and profits
-- within a millionth tie. Where time limits stop both runs, the method counts as slower. Draws whose optimum is to
-- build nothing are left out, and counted.
SELECT
    source AS "Source", instances AS "Instances|Used", build_nothing AS "Instances|Left out",
    solver_stopped AS "Instances|Solver stopped",
    faster_better AS "Faster than the solver|Better", faster_tied AS "Faster than the solver|Tied",
    faster_worse AS "Faster than the solver|Worse",
    slower_better AS "Slower than the solver|Better", slower_tied AS "Slower than the solver|Tied",
    slower_worse AS "Slower than the solver|Worse"
FROM answer
