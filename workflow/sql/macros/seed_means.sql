-- A row for each instance and method, with means over the method's seeds: those are no independent instances.
-- `distance` is in percent of the instance's best plan. `run` is the first of the runs.
CREATE TEMP MACRO seed_means() AS TABLE
WITH best AS (
    SELECT experiment, instance, if(any_value(goal) = 'profit', max(objective), min(objective)) AS best_plan
    FROM runs
    GROUP BY ALL
)
SELECT
    experiment, instance, run_groups.label,
    arg_min(run, position) AS run,
    min(position) AS position,
    any_value(goal) AS goal,
    count(*) AS runs,
    count(objective) AS plans,
    avg(objective) AS objective,
    avg(if(objective = best_plan, 0, 100 * abs(objective - best_plan) / nullif(abs(best_plan), 0))) AS distance,
    100 * avg(gap) AS gap,
    avg(search_seconds) AS search_seconds
FROM runs
JOIN best USING (experiment, instance)
JOIN run_groups USING (run)
GROUP BY ALL
