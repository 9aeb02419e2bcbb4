-- The last lines of Tables II to IV: profit, and the net present value of retained income at 20 %, the first period
-- undiscounted. The paper prints neither for scenario III, and its profit for II is not the sum of its own incomes.
WITH totals AS (
    SELECT *, (status <> 'optimal')::INTEGER AS stopped FROM answer
)
SELECT
    scenario AS "Scenario",
    figure(max(profit_printed), 0) AS "Profit|Printed",
    (SELECT figure(sum(income), 0) FROM printed.example_incomes AS paper WHERE paper.scenario = totals.scenario)
        AS "Sum of the incomes|Printed",
    max(figure(profit, 0, stopped := stopped)) FILTER (bom_rule = 'calibrated') AS "Our profit|Calibrated",
    max(figure(profit, 0, stopped := stopped)) FILTER (bom_rule = 'per_product') AS "Our profit|Per product",
    max(figure(profit, 0, stopped := stopped)) FILTER (bom_rule = 'summed') AS "Our profit|Summed",
    figure(max(npv_printed), 0) AS "Net present value|Printed",
    max(npv) FILTER (bom_rule = 'calibrated') AS "Net present value|Calibrated",
    max(npv) FILTER (bom_rule = 'per_product') AS "Net present value|Per product",
    max(npv) FILTER (bom_rule = 'summed') AS "Net present value|Summed"
FROM totals
GROUP BY scenario
ORDER BY scenario <> 'II', scenario
