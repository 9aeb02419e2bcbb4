-- Bashiri and Badri (2010), Table VIII, summed over plants.
-- The paper prints scenario II only.
WITH made AS (SELECT run, product, period, quantity FROM plan.production),
made_in_print AS (SELECT * EXCLUDE (plant) FROM printed.example_production)
FROM example_quantities(made, made_in_print)
ORDER BY ALL
