-- Larger networks, named terminals x hubs; these classes are ours, not the paper's. Above the bound is the paper's
-- gap, (plan - bound) / bound. A time limit stopped a run marked †.
SELECT
    class AS "Network", method AS "Method", figure(lower_bound, 1) AS "Lower bound",
    if(plans = 0, 'none', figure(upper_bound, 1)) AS "Plan's cost",
    figure(above_bound_percent_mean, 1, stopped := stopped) AS "Above the bound, %",
    figure(search_seconds, 1, stopped := stopped) AS "Method's seconds",
    instances AS "Layouts|All", plans AS "Layouts|With a plan", proven_infeasible AS "Layouts|Proven to have none"
FROM answer
