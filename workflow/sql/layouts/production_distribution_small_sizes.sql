-- Table 1, which has no column for products. The printed seconds are CPLEX's, on the paper's networks and computer;
-- exact takes its role on ours. A time limit stopped a run marked †.
SELECT
    class AS "Class",
    customers_printed AS "Customers|Printed", customers AS "Customers|Ours",
    warehouses_printed AS "Warehouses|Printed", warehouses AS "Warehouses|Ours",
    plants_printed AS "Plants|Printed", plants AS "Plants|Ours",
    periods_printed AS "Periods|Printed", periods AS "Periods|Ours",
    products AS "Products",
    figure(cplex_seconds_printed, 2) AS "Solver's seconds|Printed",
    figure(exact_seconds, 1, stopped := solver_stopped) AS "Solver's seconds|exact",
    figure(auto_seconds, 1, stopped := auto_stopped) AS "Solver's seconds|auto",
    exact_optima || ' / ' || instances AS "Optima proven|exact",
    auto_optima || ' / ' || instances AS "Optima proven|auto"
FROM answer
