-- What the printed output needs of each material, beside what the printed plan buys.
CREATE TEMP MACRO example_needs() AS TABLE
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
FROM needs
LEFT JOIN receipts USING (plant, period, material)
