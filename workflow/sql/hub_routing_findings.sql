-- What Yen and Lin conclude, tested on our generated networks. Their heuristic is lagrangian. Gap is their
-- measure, (plan - bound) / bound. A trend is taken within each seed that has a plan in three classes or more.
WITH gaps AS (
    SELECT class, seed, bound, 100 * (objective / bound - 1) AS gap
    FROM runs
    WHERE label = 'lagrangian' AND objective IS NOT NULL AND bound > 0
),
by_traffic AS (
    SELECT seed, count(*) AS instances, max(gaps.gap) - min(gaps.gap) AS spread
    FROM gaps
    JOIN printed.hub_routing_traffic USING (class)
    GROUP BY seed
    HAVING count(*) >= 3
),
by_delay AS (
    SELECT
        seed,
        count(*) AS instances,
        100 * (max(bound) / min(bound) - 1) AS bound_spread,
        arg_min(gaps.gap, max_delay) - arg_max(gaps.gap, max_delay) AS growth
    FROM gaps
    JOIN printed.hub_routing_delay USING (class)
    GROUP BY seed
    HAVING count(*) >= 3
),
findings(number, claim, holds_if, ours, instances, needed, holds) AS (
    -- One instance can refute a claim about all of them.
    SELECT
        1, 'The heuristic''s gaps stay below 48 %.', 'no gap exceeds 47.7 %',
        format('{:.1f} to {:.1f} %', min(gap), max(gap)), count(*), if(max(gap) > 47.7, 1, 3), max(gap) <= 47.7
    FROM gaps
    WHERE class IN (SELECT class FROM printed.hub_routing_traffic UNION SELECT class FROM printed.hub_routing_delay)
    UNION ALL
    SELECT
        2, 'The gap hardly depends on the quantities: it varies by 3.4 points.', 'it varies by at most 5 points',
        format('it varies by {:.1f} points', avg(spread)), coalesce(sum(instances), 0)::BIGINT, 3, avg(spread) <= 5
    FROM by_traffic
    UNION ALL
    SELECT
        3, 'The bound does not depend on the delay limit.', 'it varies by at most 1 %',
        format('it varies by {:.2f} %', avg(bound_spread)),
        coalesce(sum(instances), 0)::BIGINT, 3, avg(bound_spread) <= 1
    FROM by_delay
    UNION ALL
    SELECT
        4, 'The gap grows gently as the delay limit tightens: by 12 points.',
        'it grows by 2 to 15 points from the loosest limit to the tightest',
        format('it changes by {:+.1f} points', avg(growth)),
        coalesce(sum(instances), 0)::BIGINT, 3, avg(growth) BETWEEN 2 AND 15
    FROM by_delay
)
FROM verdicts(findings)
