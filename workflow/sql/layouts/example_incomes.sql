-- Tables II to IV: each period's net income, and what is retained of it after tax and dividends. Calibrated has the
-- costs that give the printed figures. Per product keeps only the paper's error in the bill of materials, and
-- summed corrects that too.
SELECT
    scenario AS "Scenario", period AS "Period", figure(investment, 0) AS "Investment",
    income_printed AS "Net income|Printed",
    income_calibrated AS "Net income|Calibrated",
    income_per_product AS "Net income|Per product",
    income_summed AS "Net income|Summed",
    retained_printed AS "Retained|Printed",
    retained_calibrated AS "Retained|Calibrated",
    retained_per_product AS "Retained|Per product",
    retained_summed AS "Retained|Summed"
FROM answer
ORDER BY scenario <> 'II', scenario, period
