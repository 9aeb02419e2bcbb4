-- Means over instances, each with half the width of its 95 % confidence interval (Student's t; blank for one
-- instance). A method's seeds are averaged first. Distance is from the best plan that any run found for the
-- instance. Objective, distance and gap cover only the runs that have one, so compare plans with runs.
SELECT
    i.* EXCLUDE (experiment, instance),
    r.* EXCLUDE (run),
    count(*) AS instances,
    sum(m.runs)::BIGINT AS runs,
    sum(m.plans)::BIGINT AS plans,
    avg(m.objective) AS objective_mean,
    t_quantile(0.975, count(m.objective) - 1) * stddev_samp(m.objective) / sqrt(count(m.objective)) AS objective_ci95,
    avg(m.distance) AS distance_percent_mean,
    t_quantile(0.975, count(m.distance) - 1) * stddev_samp(m.distance) / sqrt(count(m.distance)) AS distance_percent_ci95,
    avg(m.gap) AS gap_percent_mean,
    t_quantile(0.975, count(m.gap) - 1) * stddev_samp(m.gap) / sqrt(count(m.gap)) AS gap_percent_ci95,
    avg(m.search_seconds) AS search_seconds_mean,
    t_quantile(0.975, count(m.search_seconds) - 1) * stddev_samp(m.search_seconds) / sqrt(count(m.search_seconds)) AS search_seconds_ci95
FROM seed_means() AS m
JOIN instance_groups AS i USING (experiment, instance)
JOIN run_groups AS r USING (run)
GROUP BY ALL
ORDER BY min(m.position)
