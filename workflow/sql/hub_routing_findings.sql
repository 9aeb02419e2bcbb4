-- What Yen and Lin conclude, tested on our generated networks. Their heuristic is lagrangian, and their gap is
-- (plan - bound) / bound. The classes of one seed share a layout, and count as one instance. A trend is taken within
-- each layout that has a plan in three classes or more. Calibrated networks have a fitted cost exponent of 0.85.
WITH gaps AS (
    SELECT
        uncalibrated(class) AS class, ends_with(class, '_calibrated') AS is_calibrated,
        seed, bound, 100 * (objective / bound - 1) AS gap,
        stopped_early(runs, 60) AS stopped  -- the paper's runs took one to two minutes
    FROM runs
    WHERE label = 'lagrangian' AND objective IS NOT NULL AND bound > 0
),
levels AS (
    SELECT gaps.*, paper.gap AS printed_gap
    FROM gaps
    JOIN (
        SELECT class, gap FROM printed.hub_routing_traffic UNION SELECT class, gap FROM printed.hub_routing_delay
    ) AS paper USING (class)
    WHERE paper.gap IS NOT NULL
),
by_traffic AS (
    SELECT is_calibrated, seed, max(gaps.gap) - min(gaps.gap) AS spread, bool_or(stopped) AS stopped
    FROM gaps
    JOIN printed.hub_routing_traffic AS paper USING (class)
    WHERE paper.gap IS NOT NULL
    GROUP BY ALL
    HAVING count(*) >= 3
),
by_delay AS (
    SELECT
        is_calibrated, seed,
        100 * (max(bound) / min(bound) - 1) AS bound_spread,
        arg_min(gaps.gap, max_delay) - arg_max(gaps.gap, max_delay) AS growth,
        bool_or(stopped) AS stopped
    FROM gaps
    JOIN printed.hub_routing_delay USING (class)
    GROUP BY ALL
    HAVING count(*) >= 3
),
readings(is_calibrated, place, article) AS (
    VALUES (false, 0, 'The'), (true, 0.5, 'Calibrated: the')
),
findings(number, claim, holds_if, ours, instances, needed, holds, stopped) AS (
    SELECT
        1 + place, article || ' heuristic''s gaps are 34 to 48 %.',
        'our mean is within 5 points of the printed one for the same rows',
        format(
            '{:.1f} % against the printed {:.1f} %, and from {:.1f} to {:.1f} %',
            avg(gap), avg(printed_gap), min(gap), max(gap)
        ),
        count(DISTINCT seed), 3, abs(avg(gap - printed_gap)) <= 5, bool_or(stopped)
    FROM readings
    LEFT JOIN levels USING (is_calibrated)
    GROUP BY place, article
    UNION ALL
    SELECT
        2 + place, article || ' gap hardly depends on the quantities, varying by 3.4 points.',
        'it varies by 0 to 7 points',
        format('it varies by {:.1f} points', avg(spread)), count(seed), 3, avg(spread) <= 7, bool_or(stopped)
    FROM readings
    LEFT JOIN by_traffic USING (is_calibrated)
    GROUP BY place, article
    UNION ALL
    SELECT
        3, 'The bound does not depend on the delay limit.', 'it varies by at most 1 %',
        format('it varies by {:.2f} %', avg(bound_spread)), count(*), 3, avg(bound_spread) <= 1, bool_or(stopped)
    FROM by_delay
    WHERE NOT is_calibrated
    UNION ALL
    SELECT
        4 + place, article || ' gap grows gently as the delay limit tightens, by 12 points.',
        'it grows by 2 to 22 points from the loosest limit to the tightest',
        format('it changes by {:+.1f} points', avg(growth)),
        count(seed), 3, avg(growth) BETWEEN 2 AND 22, bool_or(stopped)
    FROM readings
    LEFT JOIN by_delay USING (is_calibrated)
    GROUP BY place, article
)
FROM verdicts(findings)
