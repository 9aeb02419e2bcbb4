-- Bashiri and Badri (2010), Table VIII: output of each plant.
-- The paper prints scenario II only.
WITH made AS (SELECT run, product, site AS plant, period, quantity FROM plan.production)
FROM example_quantities(made, printed.example_production)
ORDER BY ALL
