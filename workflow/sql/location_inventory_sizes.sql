-- Nasiri, Davoudpour and Karimi, Table 3: the size of equations 13 to 19 on our networks, and as printed.
-- As in the paper, each integer variable also counts as a constraint.
WITH sites AS (
    SELECT
        instance,
        count(*) FILTER (role = 'customer') AS customers,
        count(*) FILTER (role = 'warehouse') AS warehouses
    FROM network.sites
    GROUP BY instance
),
sizes AS (
    SELECT
        class, customers, products, warehouses,
        customers * products * warehouses + levels AS integer_variables,
        2 * warehouses * products AS nonlinear_variables,
        min(position) AS position
    FROM runs
    JOIN sites USING (instance)
    JOIN (SELECT instance, count(*) AS products FROM network.products GROUP BY instance) USING (instance)
    JOIN (SELECT instance, count(*) AS levels FROM network.levels GROUP BY instance) USING (instance)
    GROUP BY ALL
)
SELECT
    class,
    ours.customers, paper.customers AS customers_printed,
    ours.products, paper.products AS products_printed,
    ours.warehouses, paper.warehouses AS warehouses_printed,
    ours.customers * ours.products + 2 * ours.warehouses + ours.nonlinear_variables + ours.integer_variables
        AS constraints,
    paper.constraints AS constraints_printed,
    ours.integer_variables, paper.integer_variables AS integer_variables_printed,
    ours.nonlinear_variables, paper.nonlinear_variables AS nonlinear_variables_printed
FROM sizes AS ours
JOIN printed.location_inventory_sizes AS paper USING (class)
ORDER BY position
