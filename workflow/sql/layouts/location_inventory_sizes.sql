-- Table 3: the size of equations 13 to 19. As in the paper, each integer variable also counts as a constraint.
SELECT
    class AS "Problem set",
    customers_printed AS "Retailers|Printed", customers AS "Retailers|Ours",
    products_printed AS "Products|Printed", products AS "Products|Ours",
    warehouses_printed AS "Warehouses|Printed", warehouses AS "Warehouses|Ours",
    constraints_printed AS "Constraints|Printed", constraints AS "Constraints|Ours",
    integer_variables_printed AS "Integer variables|Printed",
    integer_variables AS "Integer variables|Ours",
    nonlinear_variables_printed AS "Nonlinear variables|Printed",
    nonlinear_variables AS "Nonlinear variables|Ours"
FROM answer
