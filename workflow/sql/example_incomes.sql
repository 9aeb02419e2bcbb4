-- Bashiri and Badri (2010), Tables II to IV: each period's income, and what is retained of it
-- after tax and dividends.
WITH figures AS (
    SELECT tags['scenario'] AS scenario, tags['bom_rule'] AS source, period, investment, income, retained
    FROM plan.cash
    JOIN runs USING (run)
    WHERE label = 'exact'
    UNION ALL BY NAME
    SELECT *, 'printed' AS source FROM printed.example_incomes
)
SELECT
    scenario, period,
    max(investment) FILTER (source <> 'printed') AS investment,
    max(income) FILTER (source = 'printed') AS income_printed,
    max(income) FILTER (source = 'per_product') AS income_per_product,
    max(income) FILTER (source = 'summed') AS income_summed,
    max(retained) FILTER (source = 'printed') AS retained_printed,
    max(retained) FILTER (source = 'per_product') AS retained_per_product,
    max(retained) FILTER (source = 'summed') AS retained_summed,
    max(income) FILTER (source = 'calibrated') AS income_calibrated,
    max(retained) FILTER (source = 'calibrated') AS retained_calibrated
FROM figures
GROUP BY ALL
ORDER BY ALL
