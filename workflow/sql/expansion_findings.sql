-- What Badri and Afghahi conclude, tested on our generated networks. Their method is lagrangian, and exact takes
-- CPLEX's role, within our time limits. Only a profitable plan counts as a plan.
WITH pairs AS (
    SELECT
        ours.class,
        ours.search_seconds,
        solver.search_seconds AS solver_seconds,
        is_faster(ours.search_seconds, ours.stopped_by, solver.search_seconds, solver.stopped_by) AS faster,
        if(ours.objective > 0, ours.objective, 0) AS profit,
        if(solver.objective > 0, solver.objective, 0) AS solver_profit,
        100 * (1 - profit / nullif(solver_profit, 0)) AS shortfall,
        profit > solver_profit * (1 + 1e-6) AS better,
        profit < solver_profit * (1 - 1e-6) AS worse
    FROM runs AS ours
    JOIN runs AS solver ON solver.instance = ours.instance AND solver.label = 'exact'
    WHERE ours.label = 'lagrangian' AND ours.class IN (SELECT class FROM printed.expansion_results)
),
findings(number, claim, holds_if, ours, instances, needed, holds) AS (
    SELECT
        1, 'The method''s plans come close to the solver''s: 4 % less profit on average.',
        'they earn at most 5 % less, where the solver has a plan',
        format('{:.1f} % {}', abs(avg(shortfall)), if(avg(shortfall) < 0, 'more', 'less')),
        count(shortfall), 3, avg(shortfall) <= 5
    FROM pairs
    UNION ALL
    -- One instance can prove that something happens.
    SELECT
        2, 'Some of its plans beat the solver''s.', 'one does',
        format('{} of {}', count(*) FILTER (better), nullif(count(*), 0)),
        count(*), if(bool_or(better), 1, 10), bool_or(better)
    FROM pairs
    UNION ALL
    SELECT
        3, 'It is slower than the solver on the two smallest classes.', 'its mean time is higher on P1 and P2',
        format('{:.2f} s against {:.2f} s', avg(search_seconds), avg(solver_seconds)),
        count(*), 3, avg(search_seconds) > avg(solver_seconds)
    FROM pairs
    WHERE class IN ('P1', 'P2')
    UNION ALL
    SELECT
        4, 'It is faster on the larger ones.', 'its mean time is lower from P3 on',
        format('{:.2f} s against {:.2f} s', avg(search_seconds), avg(solver_seconds)),
        count(*), 3, avg(search_seconds) < avg(solver_seconds)
    FROM pairs
    WHERE class NOT IN ('P1', 'P2')
    UNION ALL
    SELECT
        5, 'Most often it is faster but worse: on 27 of 50 instances.', 'that is so on half of them or more',
        format('{} of {}', count(*) FILTER (faster AND worse), nullif(count(*), 0)),
        count(*), 10, avg((faster AND worse)::INTEGER) >= 0.5
    FROM pairs
    UNION ALL
    SELECT
        6, 'On the largest class it finds plans, and the solver finds none.', 'that is so on most of P10',
        format('{} of {}', count(*) FILTER (profit > 0 AND solver_profit = 0), nullif(count(*), 0)),
        count(*), 2, avg((profit > 0 AND solver_profit = 0)::INTEGER) > 0.5
    FROM pairs
    WHERE class = 'P10'
)
FROM verdicts(findings)
