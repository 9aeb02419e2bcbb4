-- Each kind of cost, and any sales, against the baseline's: summed over the periods, and not discounted.
-- With outcomes they are expected amounts.
WITH kinds AS (
    SELECT kind, min(rowid) AS kind_position FROM plan.costs GROUP BY kind
),
amounts AS (
    SELECT
        scenario, is_baseline, status, position, kind, kind_position,
        if(objective IS NULL, NULL, coalesce(summed, 0)) AS amount
    FROM scenarios
    JOIN runs USING (run)
    LEFT JOIN kinds ON objective IS NOT NULL
    LEFT JOIN (
        SELECT run, kind, sum(amount * coalesce(probability, 1)) AS summed FROM plan.costs GROUP BY ALL
    ) USING (run, kind)
)
SELECT
    own.scenario,
    own.status,
    own.kind,
    own.amount,
    if(own.is_baseline, NULL, own.amount - base.amount) AS difference,
    100 * difference / nullif(abs(base.amount), 0) AS difference_percent
FROM amounts AS own
LEFT JOIN amounts AS base ON base.is_baseline AND base.kind = own.kind
ORDER BY own.position, own.kind_position
