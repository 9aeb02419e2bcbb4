-- What Nasiri, Davoudpour and Karimi conclude, tested on our generated networks. Their heuristic is lagrangian,
-- and exact takes LINGO's role. Gap is their measure, (plan - bound) / bound.
WITH pairs AS (
    SELECT
        ours.*,
        100 * (ours.objective / nullif(ours.bound, 0) - 1) AS paper_gap,
        solver.run AS solver_run,
        solver.objective AS solver_objective,
        solver.search_seconds AS solver_seconds,
        100 * (1 - ours.objective / solver.objective) AS cheaper_by,
        paper.lingo_seconds_mean IS NULL AS beyond_lingo
    FROM runs AS ours
    JOIN printed.location_inventory_results AS paper USING (class)
    LEFT JOIN runs AS solver ON solver.instance = ours.instance AND solver.label = 'exact'
    WHERE ours.label = 'lagrangian'
),
loads AS (
    SELECT class, seed, 100 * sum(load) / sum(capacity) AS ratio
    FROM runs
    JOIN plan.open_sites USING (run)
    WHERE label = 'lagrangian'
    GROUP BY ALL
),
findings(number, claim, holds_if, ours, instances, needed, holds) AS (
    -- One instance can refute a claim about all of them.
    SELECT
        1, 'The heuristic''s gaps are small: 0.51 to 1.58 % a set, and 3.3 % at worst.', 'no gap exceeds 3.3 %',
        format('{:.2f} % on average, {:.2f} % at worst', avg(paper_gap), max(paper_gap)),
        count(paper_gap), if(max(paper_gap) > 3.3, 1, 3), max(paper_gap) <= 3.3
    FROM pairs
    UNION ALL
    SELECT
        2, 'Its plans are cheaper than the solver''s, by 2 to 6 %.', 'the mean saving is 2 % or more',
        format('a mean saving of {:.2f} %', avg(cheaper_by)), count(cheaper_by), 3, avg(cheaper_by) >= 2
    FROM pairs
    UNION ALL
    SELECT
        3, 'It is faster than the solver.', 'its mean time is lower',
        format('{:.2f} s against {:.2f} s', avg(search_seconds), avg(solver_seconds)),
        count(*), 3, avg(search_seconds) < avg(solver_seconds)
    FROM pairs
    WHERE solver_run IS NOT NULL
    UNION ALL
    SELECT
        4, 'On sets 9 and 11 to 15 it finds plans, and the solver finds none.', 'that is so on most of them',
        format(
            '{} plans against the solver''s {}, on {} instances',
            count(objective), count(solver_objective), nullif(count(*), 0)
        ),
        count(*), 3, avg((objective IS NOT NULL AND solver_objective IS NULL)::INTEGER) > 0.5
    FROM pairs
    WHERE beyond_lingo AND solver_run IS NOT NULL
    UNION ALL
    SELECT
        5, 'A choice of capacity levels fills warehouses better: 92.7 against 88.3 %.',
        'the mean load ratio is higher with levels, on the same networks',
        format('{:.1f} against {:.1f} %', avg(levels.ratio), avg(fixed.ratio)),
        count(*), 3, avg(levels.ratio) > avg(fixed.ratio)
    FROM loads AS levels
    JOIN loads AS fixed ON fixed.class = levels.class || '_fixed' AND fixed.seed = levels.seed
)
FROM verdicts(findings)
