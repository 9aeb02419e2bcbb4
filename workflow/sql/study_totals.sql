-- Each scenario's total against the baseline's. The difference between their best possible plans is proven to lie
-- from difference_min to difference_max. Beyond gaps says whether that range excludes 0; where it does not, the
-- difference may come from the search alone.
WITH ranges AS (
    SELECT
        *,
        if(maximise, objective, bound) AS low,
        if(maximise, bound, objective) AS high
    FROM scenarios
    JOIN runs USING (run)
),
compared AS (
    SELECT
        own.*,
        base.objective AS base_objective,
        own.maximise != base.maximise AS has_other_goal,
        if(own.is_baseline OR has_other_goal, NULL, own.objective - base.objective) AS difference,
        if(difference IS NULL, NULL, own.low - base.high) AS difference_min,
        if(difference IS NULL, NULL, own.high - base.low) AS difference_max,
        -- The plan checker's tolerance.
        1e-6 * abs(base.objective) AS noise
    FROM ranges AS own
    JOIN ranges AS base ON base.is_baseline
)
SELECT
    scenario,
    status,
    if(maximise, 'profit', 'cost') AS measure,
    objective AS total,
    difference,
    100 * difference / nullif(abs(base_objective), 0) AS difference_percent,
    100 * gap AS gap_percent,
    difference_min,
    difference_max,
    if(difference IS NULL, NULL, coalesce(difference_min > noise OR difference_max < -noise, false)) AS beyond_gaps,
    CASE
        WHEN status != 'optimal' THEN message
        WHEN has_other_goal THEN 'A profit and a cost cannot be compared: only one of the two has prices.'
    END AS reason
FROM compared
ORDER BY position
