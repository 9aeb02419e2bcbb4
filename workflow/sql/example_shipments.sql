-- Bashiri and Badri (2010), Table IX: products from plants to warehouses.
-- The paper prints scenario II only.
WITH shipments AS (
    SELECT run, origin AS plant, destination AS warehouse, product, period, quantity
    FROM flows_from(['plant'])
)
FROM example_quantities(shipments, printed.example_shipments)
ORDER BY ALL
