-- Bashiri and Badri (2010), Table VIII, summed over plants.
-- The paper prints scenario II only.
WITH figures AS (
    SELECT tags['scenario'] AS scenario, tags['bom_rule'] AS source, product, period, quantity
    FROM plan.production
    JOIN runs USING (run)
    WHERE label = 'exact'
    UNION ALL BY NAME
    SELECT *, 'printed' AS source FROM printed.example_production
)
SELECT
    scenario, product, period,
    round(sum(quantity) FILTER (source = 'printed')) AS printed,
    round(sum(quantity) FILTER (source = 'per_product')) AS per_product,
    round(sum(quantity) FILTER (source = 'summed')) AS summed
FROM figures
GROUP BY ALL
ORDER BY ALL
