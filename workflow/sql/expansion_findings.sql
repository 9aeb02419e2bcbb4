-- What Badri and Afghahi conclude, tested on our generated networks. Their method is lagrangian, and exact takes
-- the role of CPLEX, which had 3 hours. Only a profitable plan counts as a plan, and draws whose optimum is to
-- build nothing are left out.
WITH pairs AS (
    SELECT
        ours.class,
        ours.search_seconds,
        stopped_early(ours, paper.seconds_mean) OR stopped_early(rival, 10800) AS stopped,
        (ours.details ->> 'multipliers_moved')::BOOLEAN AS moved,
        rival.search_seconds AS solver_seconds,
        is_faster(ours.search_seconds, ours.stopped_by, rival.search_seconds, rival.stopped_by) AS faster,
        if(ours.objective > 0, ours.objective, 0) AS profit,
        if(rival.objective > 0, rival.objective, 0) AS solver_profit,
        100 * (1 - profit / nullif(solver_profit, 0)) AS shortfall,
        profit > solver_profit * (1 + 1e-6) AS better,
        profit < solver_profit * (1 - 1e-6) AS worse
    FROM runs AS ours
    JOIN runs AS rival ON rival.instance = ours.instance AND rival.label = 'exact'
    JOIN printed.expansion_results AS paper ON paper.class = ours.class
    WHERE ours.label = 'lagrangian' AND ours.instance NOT IN (FROM builds_nothing())
),
findings(number, claim, holds_if, ours, instances, needed, holds, stopped) AS (
    SELECT
        1, 'The method''s plans come close to the solver''s: 4 % less profit on average.',
        'they earn 2 to 6 % less, on the instances where no run was stopped early',
        format('{:.1f} % {}', abs(avg(shortfall)), if(avg(shortfall) < 0, 'more', 'less')),
        count(shortfall), 3, avg(shortfall) BETWEEN 2 AND 6, false
    FROM pairs
    WHERE NOT stopped
    UNION ALL
    -- One instance can prove that something happens.
    SELECT
        2, 'Some of its plans beat the solver''s.', 'one does',
        format('{} of {}', count(*) FILTER (better), nullif(count(*), 0)),
        count(*), if(bool_or(better), 1, 10), bool_or(better),
        bool_or(stopped) AND NOT bool_or(better AND NOT stopped)
    FROM pairs
    UNION ALL
    SELECT
        3, 'It is slower than the solver on the two smallest classes.', 'its mean time is higher on P1 and P2',
        format('{:.2f} s against {:.2f} s', avg(search_seconds), avg(solver_seconds)),
        count(*), 3, avg(search_seconds) > avg(solver_seconds), bool_or(stopped)
    FROM pairs
    WHERE class IN ('P1', 'P2')
    UNION ALL
    SELECT
        4, 'It is faster on the larger ones.', 'its mean time is lower from P3 on',
        format('{:.2f} s against {:.2f} s', avg(search_seconds), avg(solver_seconds)),
        count(*), 3, avg(search_seconds) < avg(solver_seconds), bool_or(stopped)
    FROM pairs
    WHERE class NOT IN ('P1', 'P2')
    UNION ALL
    SELECT
        5, 'Most often it is faster but worse: on 27 of 50 instances.', 'that is so on 40 to 70 % of ours',
        format('{} of {}', count(*) FILTER (faster AND worse), nullif(count(*), 0)),
        count(*), 10, avg((faster AND worse)::INTEGER) BETWEEN 0.4 AND 0.7, bool_or(stopped)
    FROM pairs
    UNION ALL
    SELECT
        6, 'On the largest class it finds plans, and the solver finds none.', 'that is so on most of P10',
        format('{} of {}', count(*) FILTER (profit > 0 AND solver_profit = 0), nullif(count(*), 0)),
        count(*), 2, avg((profit > 0 AND solver_profit = 0)::INTEGER) > 0.5, bool_or(stopped)
    FROM pairs
    WHERE class = 'P10'
    UNION ALL
    -- No time limit can change this.
    SELECT
        7, 'Subgradient steps on the budget''s multipliers guide the method.',
        'a multiplier moves in any run. None can: (39) and (41) enforce the very constraint that is dualised',
        format('one moves in {} of {} runs', count(*) FILTER (moved), nullif(count(moved), 0)),
        count(moved), 1, bool_or(moved), false
    FROM pairs
)
FROM verdicts(findings)
