-- Bashiri and Badri (2010), the last lines of Tables II to IV: profit, and the net present value
-- of retained income at 20 %, the first period undiscounted. The paper prints neither for scenario III.
WITH present_values AS (
    SELECT run, sum(retained / 1.2 ^ (period::INTEGER - 1)) AS npv
    FROM plan.cash
    GROUP BY run
)
SELECT
    tags['scenario'] AS scenario,
    tags['bom_rule'] AS bom_rule,
    status,
    objective AS profit,
    paper.profit AS profit_printed,
    present_values.npv,
    paper.npv AS npv_printed
FROM runs
LEFT JOIN present_values USING (run)
LEFT JOIN printed.example_totals AS paper ON paper.scenario = tags['scenario']
WHERE label = 'exact'
ORDER BY ALL
