-- Bashiri and Badri (2010), Table VII: material from suppliers to plants.
-- The paper prints scenario II only.
WITH purchases AS (
    SELECT run, origin AS supplier, destination AS plant, product AS material, period, quantity
    FROM flows_from(['supplier'])
)
FROM example_quantities(purchases, printed.example_purchases)
ORDER BY ALL
