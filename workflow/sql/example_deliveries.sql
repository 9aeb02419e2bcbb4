-- Bashiri and Badri (2010), Table X: products from warehouses to customers.
-- The paper prints scenario II only.
WITH deliveries AS (
    SELECT run, origin AS warehouse, destination AS customer, product, period, quantity
    FROM flows_from(['warehouse', 'public_warehouse'])
)
FROM example_quantities(deliveries, printed.example_deliveries)
ORDER BY ALL
