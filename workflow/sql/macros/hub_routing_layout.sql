-- The columns of Yen and Lin's two tables, and then ours.
CREATE TEMP MACRO hub_routing_layout(results) AS TABLE
SELECT
    replace(traffic, '~', ' to ') AS "Quantities", format('{:g}', max_delay) AS "Delay limit", source AS "Source",
    figure(lower_bound, 1) AS "Lower bound",
    if(plans = 0, 'none', figure(upper_bound, 1)) AS "Plan's cost",
    figure(above_bound_percent_mean, 1, stopped := stopped) AS "Above the bound, %",
    longest_delay AS "Longest delay",
    figure(best_gap_percent, 1) AS "Proven gap, %",
    figure(search_seconds, 1, stopped := stopped) AS "Method's seconds",
    instances AS "Layouts|All", plans AS "Layouts|With a plan", proven_infeasible AS "Layouts|Proven to have none"
FROM query_table(results)
