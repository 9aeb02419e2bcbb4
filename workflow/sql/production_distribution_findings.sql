-- What Jafari, Chiniforooshan and Zabihi conclude, tested on our generated networks. Their method is hlrga, and
-- exact takes CPLEX's role. The three heuristics have equal time, which we chose.
WITH plans AS (
    SELECT
        instance,
        class IN (SELECT class FROM printed.production_distribution_small_gaps) AS is_small,
        class IN (SELECT class FROM printed.production_distribution_large_gaps) AS is_large,
        min(objective) FILTER (label = 'hlrga') AS hlrga,
        min(objective) FILTER (label = 'hga') AS hga,
        min(objective) FILTER (label = 'annealing') AS annealing,
        min(objective) FILTER (label IN ('exact', 'auto')) AS reference_plan,
        min(search_seconds) FILTER (label = 'hlrga') AS hlrga_seconds,
        min(search_seconds) FILTER (label = 'exact') AS solver_seconds,
        if(max(bound) >= min(objective) * (1 - 1e-7), min(objective), NULL) AS optimum
    FROM runs
    GROUP BY instance, class
),
races AS (
    SELECT
        is_small,
        count(*) AS instances,
        100 * avg(hlrga / least(hlrga, hga, annealing) - 1) AS hlrga_gap,
        100 * avg(hga / least(hlrga, hga, annealing) - 1) AS hga_gap,
        100 * avg(annealing / least(hlrga, hga, annealing) - 1) AS annealing_gap
    FROM plans
    WHERE (is_small OR is_large) AND hlrga + hga + annealing IS NOT NULL
    GROUP BY is_small
),
findings(number, claim, holds_if, ours, instances, needed, holds) AS (
    SELECT
        if(is_small, 1, 2),
        format('HLRGA finds the best plans of the three heuristics on the {} classes.', if(is_small, 'small', 'large')),
        'its mean gap to the best of the three is the lowest, without a tie',
        format('hlrga {:.2f} %, hga {:.2f} %, annealing {:.2f} %', hlrga_gap, hga_gap, annealing_gap),
        coalesce(instances, 0), 3, hlrga_gap < least(hga_gap, annealing_gap) - 1e-6
    FROM (VALUES (true), (false)) AS sizes(is_small)
    LEFT JOIN races USING (is_small)
    UNION ALL
    SELECT
        3, 'On the small classes it is 1.2 % above the optimum on average.',
        'the mean is at most 1.215 %, where the optimum is proven',
        format('{:.2f} %', 100 * avg(hlrga / optimum - 1)),
        count(hlrga / optimum), 3, 100 * avg(hlrga / optimum - 1) <= 1.215
    FROM plans
    WHERE is_small
    UNION ALL
    SELECT
        4, 'It needs less time than the solver.', 'its mean time is lower on the small classes, within our limits',
        format('{:.2f} s against {:.2f} s', avg(hlrga_seconds), avg(solver_seconds)),
        count(*), 3, avg(hlrga_seconds) < avg(solver_seconds)
    FROM plans
    WHERE is_small AND hlrga_seconds + solver_seconds IS NOT NULL
    UNION ALL
    -- The paper has one such network too. CPLEX had 10 hours; any heuristic beats a solver stopped early.
    SELECT
        5, 'On the industrial case it is 3.38 % above the solver''s plan on average.',
        'it is at most that above the better of exact and auto, on a generated network of full size',
        format('{:.2f} %', 100 * avg(objective / reference_plan - 1)),
        count(DISTINCT instance), 1, 100 * avg(objective / reference_plan - 1) <= 3.38
    FROM runs
    JOIN plans USING (instance)
    WHERE class = 'case' AND method = 'hlrga' AND objective + reference_plan IS NOT NULL
)
FROM verdicts(findings)
