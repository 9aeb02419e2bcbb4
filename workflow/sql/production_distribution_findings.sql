-- What Jafari, Chiniforooshan and Zabihi conclude, tested on our generated networks. figure_4 is their method as
-- printed, ga is an ordinary genetic algorithm that they do not have, and our hlrga joins the two. The heuristics have
-- equal time, which we chose. Exact takes the role of CPLEX, which ran to its end on the small classes.
WITH plans AS (
    SELECT
        instance, class,
        class IN (SELECT class FROM printed.production_distribution_small_gaps) AS is_small,
        class IN (SELECT class FROM printed.production_distribution_large_gaps) AS is_large,
        min(objective) FILTER (label = 'hlrga') AS hlrga,
        min(objective) FILTER (label = 'figure_4') AS figure_4,
        min(objective) FILTER (label = 'ga') AS ga,
        min(objective) FILTER (label = 'hga') AS hga,
        min(objective) FILTER (label = 'annealing') AS annealing,
        min(objective) FILTER (label IN ('exact', 'auto')) AS reference_plan,
        min(search_seconds) FILTER (label = 'hlrga') AS hlrga_seconds,
        min(search_seconds) FILTER (label = 'exact') AS solver_seconds,
        bool_or(label = 'exact' AND stopped_early(runs, paper.cplex_seconds)) AS solver_stopped,
        min(objective) AS best_plan,
        1 - max(bound) / min(objective) AS best_gap
    FROM runs
    LEFT JOIN printed.production_distribution_small_sizes AS paper USING (class)
    GROUP BY instance, class
),
races AS (
    SELECT
        is_small,
        count(*) AS instances,
        100 * avg(COLUMNS('^(hlrga|figure_4|ga|hga|annealing)$') / best_plan - 1) AS "\1_gap"
    FROM plans
    WHERE (is_small OR is_large) AND hlrga + hga + annealing IS NOT NULL
    GROUP BY is_small
),
findings(number, claim, holds_if, ours, instances, needed, holds, stopped) AS (
    SELECT
        if(is_small, 1, 2),
        format('HLRGA finds the best plans of the three heuristics on the {} classes.', if(is_small, 'small', 'large')),
        'both figure_4 and hlrga are nearer the best plan, on average, than hga and annealing',
        nullif(concat_ws(
            ', ', format('figure_4 {:.2f} %', figure_4_gap), format('hlrga {:.2f} %', hlrga_gap),
            format('ga {:.2f} %', ga_gap), format('hga {:.2f} %', hga_gap), format('annealing {:.2f} %', annealing_gap)
        ), ''),
        coalesce(instances, 0), 3, greatest(hlrga_gap, figure_4_gap) < least(hga_gap, annealing_gap) - 1e-6, false
    FROM (VALUES (true), (false)) AS sizes(is_small)
    LEFT JOIN races USING (is_small)
    UNION ALL
    SELECT
        2.5, 'Joining Lagrangian relaxation to a genetic algorithm pays.',
        'hlrga beats ga more than twice as often as it loses',
        format(
            'against ga, hlrga wins {} and loses {}; figure_4 wins {} and loses {}',
            count(*) FILTER (hlrga < ga * (1 - 1e-6)), count(*) FILTER (hlrga > ga * (1 + 1e-6)),
            count(*) FILTER (figure_4 < ga * (1 - 1e-6)), count(*) FILTER (figure_4 > ga * (1 + 1e-6))
        ),
        count(*), 3,
        count(*) FILTER (hlrga < ga * (1 - 1e-6)) > 2 * count(*) FILTER (hlrga > ga * (1 + 1e-6)), false
    FROM plans
    WHERE hlrga + ga IS NOT NULL
    UNION ALL
    SELECT
        3, 'On the small classes it is 1.2 % above the optimum on average.',
        'hlrga''s mean is within 0.4 points of the printed one for the same classes, where the best plan is proven within 0.1 %',
        concat_ws(
            '; ', format('hlrga {:.2f} % against the printed {:.2f} %', 100 * avg(hlrga / best_plan - 1), avg(gap_mean)),
            format('figure_4 {:.2f} %', 100 * avg(figure_4 / best_plan - 1))
        ),
        count(*), 3, abs(avg(100 * (hlrga / best_plan - 1) - gap_mean)) <= 0.4, false
    FROM plans
    JOIN printed.production_distribution_small_gaps USING (class)
    WHERE method = 'hlrga' AND best_gap <= 0.001 AND hlrga IS NOT NULL
    UNION ALL
    SELECT
        4, 'It needs less time than the solver.', 'its mean time is lower on the small classes',
        format('{:.2f} s against {:.2f} s', avg(hlrga_seconds), avg(solver_seconds)),
        count(*), 3, avg(hlrga_seconds) < avg(solver_seconds), bool_or(solver_stopped)
    FROM plans
    WHERE is_small AND hlrga_seconds + solver_seconds IS NOT NULL
    UNION ALL
    -- The paper has one such network too. CPLEX had 10 hours, for which only a plan proven nearly optimal can stand in.
    SELECT
        5, 'On the industrial case it is 3.38 % above the solver''s plan on average.',
        'hlrga is 2 to 5 % above the better plan of exact and auto, which must be proven within 1 %',
        format('{:.2f} %', 100 * avg(objective / reference_plan - 1)),
        count(DISTINCT instance), 1, 100 * avg(objective / reference_plan - 1) BETWEEN 2 AND 5,
        bool_or((reference_plan <= 1.01 * best_plan * (1 - best_gap)) IS NOT TRUE)
    FROM runs
    JOIN plans USING (instance, class)
    WHERE class = 'case' AND method = 'hlrga' AND label <> 'figure_4' AND objective + reference_plan IS NOT NULL
)
FROM verdicts(findings)
