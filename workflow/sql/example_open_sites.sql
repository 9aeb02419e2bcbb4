-- Bashiri and Badri (2010), Table V: 1 where a plant or warehouse is open or hired.
-- The paper prints scenario II only.
WITH figures AS (
    SELECT
        tags['scenario'] AS scenario, tags['bom_rule'] AS source,
        sites.site, cash.period, (open_sites.site IS NOT NULL)::INTEGER AS is_open
    FROM runs
    JOIN plan.cash USING (run)
    JOIN network.sites USING (instance)
    LEFT JOIN plan.open_sites USING (run, site, period)
    WHERE label = 'exact' AND sites.role IN ('plant', 'warehouse', 'public_warehouse')
    UNION ALL BY NAME
    SELECT *, 'printed' AS source FROM printed.example_open_sites
)
SELECT
    scenario, site, period,
    max(is_open) FILTER (source = 'printed') AS printed,
    max(is_open) FILTER (source = 'per_product') AS per_product,
    max(is_open) FILTER (source = 'summed') AS summed,
    max(is_open) FILTER (source = 'calibrated') AS calibrated
FROM figures
GROUP BY ALL
ORDER BY ALL
