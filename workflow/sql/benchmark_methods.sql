-- Each class and method: size, time to a proven 1 %, plan and gap after a tenth of the time limit ("early") and
-- at the end, and peak memory. Figures are means, blank if an instance lacks one; memory is the largest.
SELECT
    model, class,
    avg(sites)::BIGINT AS sites,
    avg(input_rows)::BIGINT AS input_rows,
    label AS method,
    string_agg(DISTINCT if(stopped_by = 'crash', 'crashed', status), ', '
        ORDER BY if(stopped_by = 'crash', 'crashed', status)) AS status,
    mean_of_all(seconds_to_1_percent)::DECIMAL(18, 2) AS seconds_to_1_percent,
    mean_of_all(early_objective)::DECIMAL(18, 1) AS early_plan,
    (100 * mean_of_all(early_gap))::DECIMAL(18, 2) AS early_gap_percent,
    mean_of_all(objective)::DECIMAL(18, 1) AS final_plan,
    (100 * mean_of_all(gap))::DECIMAL(18, 2) AS final_gap_percent,
    mean_of_all(seconds)::DECIMAL(18, 2) AS seconds,
    max(peak_memory_mb)::BIGINT AS peak_memory_mb
FROM measured
GROUP BY model, class, label
ORDER BY min(position)
