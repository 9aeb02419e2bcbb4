-- Printed quantities beside those of exact under each reading. `ours` has run, some keys and quantity; `paper`
-- has scenario, the same keys and quantity.
CREATE TEMP MACRO example_quantities(ours, paper) AS TABLE
WITH figures AS (
    SELECT tags['scenario'] AS scenario, tags['bom_rule'] AS source, planned.* EXCLUDE (run)
    FROM query_table(ours) AS planned
    JOIN runs USING (run)
    WHERE label = 'exact'
    UNION ALL BY NAME
    SELECT *, 'printed' AS source FROM query_table(paper)
)
SELECT
    * EXCLUDE (source, quantity),
    round(sum(quantity) FILTER (source = 'printed')) AS printed,
    round(sum(quantity) FILTER (source = 'per_product')) AS per_product,
    round(sum(quantity) FILTER (source = 'summed')) AS summed,
    round(sum(quantity) FILTER (source = 'calibrated')) AS calibrated
FROM figures
GROUP BY ALL
