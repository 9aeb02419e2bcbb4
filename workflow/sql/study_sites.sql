-- The sites that open, close, or differ from the baseline in level, periods or option.
WITH timeless AS (
    -- A supply chain's plan names a period even where the input has none.
    SELECT run FROM plan.costs JOIN runs USING (run)
    WHERE model = 'supply_chain'
    GROUP BY run
    HAVING count(DISTINCT period) = 1
),
spells AS (
    SELECT
        run, site,
        concat_ws(
            ' ',
            'at level ' || level,
            if(run IN (FROM timeless), NULL, 'in ' || string_agg(period, ', ' ORDER BY rowid)),
            'with option ' || "option"
        ) AS spell,
        min(rowid) AS first_row
    FROM plan.open_sites
    GROUP BY run, site, level, "option"
),
states AS (
    SELECT run, site, trim('open ' || string_agg(spell, '; ' ORDER BY first_row)) AS state
    FROM spells
    GROUP BY run, site
),
pairs AS (
    SELECT
        run, scenario, runs.instance, runs.position,
        base.base_run,
        CASE
            WHEN runs.objective IS NULL THEN runs.status
            WHEN base.objective IS NULL THEN 'the baseline has no plan'
        END AS obstacle
    FROM scenarios
    JOIN runs USING (run)
    CROSS JOIN (SELECT run AS base_run, objective FROM scenarios JOIN runs USING (run) WHERE is_baseline) AS base
    WHERE NOT is_baseline
),
changed AS (
    SELECT
        pairs.run, sites.site, sites.role, sites.rowid AS site_position,
        CASE WHEN base.state IS NULL THEN 'opens' WHEN own.state IS NULL THEN 'closes' ELSE 'differs' END AS change,
        coalesce(base.state, 'closed') AS in_baseline,
        coalesce(own.state, 'closed') AS in_scenario
    FROM pairs
    JOIN network.sites AS sites ON sites.instance = pairs.instance
    LEFT JOIN states AS own ON own.run = pairs.run AND own.site = sites.site
    LEFT JOIN states AS base ON base.run = pairs.base_run AND base.site = sites.site
    WHERE obstacle IS NULL AND own.state IS DISTINCT FROM base.state
)
SELECT scenario, coalesce(change, obstacle, 'none') AS change, site, role, in_baseline, in_scenario
FROM pairs
LEFT JOIN changed USING (run)
ORDER BY position, site_position
