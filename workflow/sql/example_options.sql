-- Bashiri and Badri (2010), Table VI: 1 where a capacity option is installed.
-- The paper prints scenario II only.
WITH figures AS (
    SELECT tags['scenario'] AS scenario, tags['bom_rule'] AS source, site, option, period, 1 AS installed
    FROM plan.open_sites
    JOIN runs USING (run)
    WHERE label = 'exact' AND option IS NOT NULL
    UNION ALL BY NAME
    SELECT *, 'printed' AS source FROM printed.example_options
)
SELECT
    scenario, site, option, period,
    max(installed) FILTER (source = 'printed') AS printed,
    max(installed) FILTER (source = 'per_product') AS per_product,
    max(installed) FILTER (source = 'summed') AS summed,
    max(installed) FILTER (source = 'calibrated') AS calibrated
FROM figures
GROUP BY ALL
ORDER BY ALL
