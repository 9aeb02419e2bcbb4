-- How far the plans of auto lie above the published values of each public set. Distances count only the runs
-- with a plan; "reached" is within a millionth of the value, or below it.
SELECT
    public_set, kind,
    count(*) AS instances,
    count(objective) AS plans,
    count(*) FILTER (distance <= 1e-6) AS reached,
    (100 * avg(distance))::DECIMAL(18, 3) AS mean_distance_percent,
    (100 * max(distance))::DECIMAL(18, 3) AS worst_distance_percent,
    (100 * avg(gap))::DECIMAL(18, 3) AS mean_gap_percent,
    avg(seconds)::DECIMAL(18, 2) AS mean_seconds,
    max(provenance.time_limit::DOUBLE) AS time_limit
FROM public_runs
GROUP BY public_set, kind
ORDER BY min(position)
