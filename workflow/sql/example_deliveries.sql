-- Bashiri and Badri (2010), Table X: products from warehouses to customers.
-- The paper prints scenario II only.
WITH figures AS (
    SELECT
        tags['scenario'] AS scenario, tags['bom_rule'] AS source,
        origin AS warehouse, destination AS customer, product, period, quantity
    FROM plan.flows
    JOIN runs USING (run)
    JOIN network.sites USING (instance)
    WHERE label = 'exact' AND site = origin AND role IN ('warehouse', 'public_warehouse')
    UNION ALL BY NAME
    SELECT *, 'printed' AS source FROM printed.example_deliveries
)
SELECT
    scenario, warehouse, customer, product, period,
    round(sum(quantity) FILTER (source = 'printed')) AS printed,
    round(sum(quantity) FILTER (source = 'per_product')) AS per_product,
    round(sum(quantity) FILTER (source = 'summed')) AS summed
FROM figures
GROUP BY ALL
ORDER BY ALL
