-- Bashiri and Badri (2010), the printed plan against its own bill of materials: what Table VII
-- buys, and what the output in Table VIII needs.
WITH needs AS (
    SELECT
        plant, period, material,
        sum(made.quantity * bom.quantity) AS needed,
        max(made.quantity * bom.quantity) AS largest_single_need
    FROM printed.example_production AS made
    JOIN network.bom USING (product)
    WHERE instance = 'II-summed'
    GROUP BY ALL
),
receipts AS (
    SELECT plant, period, material, sum(quantity)::DOUBLE AS bought
    FROM printed.example_purchases
    GROUP BY ALL
)
SELECT
    plant, period::VARCHAR AS period, material, bought, largest_single_need, needed,
    needed - bought AS shortfall,
    (100 * shortfall / needed)::DECIMAL(4, 1) AS shortfall_percent
FROM needs
LEFT JOIN receipts USING (plant, period, material)
ORDER BY ALL
