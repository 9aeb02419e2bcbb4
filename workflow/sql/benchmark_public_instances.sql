-- The plan of auto beside the published value of each public instance.
SELECT
    public_set, instance, kind, published, status, objective, bound,
    (100 * distance)::DECIMAL(18, 3) AS distance_percent,
    (100 * gap)::DECIMAL(18, 3) AS gap_percent,
    seconds
FROM public_runs
ORDER BY position
