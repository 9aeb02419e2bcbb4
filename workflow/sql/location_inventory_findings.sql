-- What Nasiri, Davoudpour and Karimi conclude, tested on our generated networks. Their heuristic is lagrangian,
-- and exact takes the role of LINGO, which had 180 minutes. Their gap is (plan - bound) / bound. Calibrated
-- networks have 0.03 times our holding cost, a factor fitted on other seeds.
WITH pairs AS (
    SELECT
        ours.*,
        ends_with(ours.class, '_calibrated') AS is_calibrated,
        100 * (ours.objective / nullif(ours.bound, 0) - 1) AS paper_gap,
        paper.gap_mean AS printed_gap,
        stopped_early(ours, paper.seconds_mean) AS stopped,
        stopped_early(rival, 10800) AS solver_stopped,
        rival.run AS solver_run,
        rival.objective AS solver_objective,
        rival.search_seconds AS solver_seconds,
        100 * (1 - ours.objective / rival.objective) AS cheaper_by,
        paper.lingo_seconds_mean IS NULL AS beyond_lingo
    FROM runs AS ours
    JOIN printed.location_inventory_results AS paper ON paper.class = uncalibrated(ours.class)
    LEFT JOIN runs AS rival ON rival.instance = ours.instance AND rival.label = 'exact'
    WHERE ours.label = 'lagrangian'
),
loads AS (
    SELECT class, seed, 100 * sum(load) / sum(capacity) AS ratio
    FROM runs
    JOIN plan.open_sites USING (run)
    WHERE label = 'lagrangian'
    GROUP BY ALL
),
findings(number, claim, holds_if, ours, instances, needed, holds, stopped) AS (
    SELECT
        if(is_calibrated, 1.5, 1),
        if(is_calibrated, 'Calibrated: the', 'The') || ' heuristic''s gaps are small, 0.89 % on average.',
        'our mean is within 0.25 points of the printed one for the same sets',
        format(
            '{:.2f} % against the printed {:.2f} %, and {:.2f} % at worst',
            avg(paper_gap), avg(printed_gap), max(paper_gap)
        ),
        count(paper_gap), 3, abs(avg(paper_gap - printed_gap)) <= 0.25, bool_or(stopped)
    FROM (VALUES (false), (true)) AS readings(is_calibrated)
    LEFT JOIN (FROM pairs WHERE paper_gap IS NOT NULL) USING (is_calibrated)
    GROUP BY is_calibrated
    UNION ALL
    SELECT
        2, 'Its plans are cheaper than the solver''s, by 2.4 to 6.3 %.', 'the mean saving lies between 2 and 7 %',
        format('a mean saving of {:.2f} %', avg(cheaper_by)),
        count(*), 3, avg(cheaper_by) BETWEEN 2 AND 7, bool_or(stopped OR solver_stopped)
    FROM pairs
    WHERE cheaper_by IS NOT NULL
    UNION ALL
    SELECT
        3, 'It is faster than the solver.', 'its mean time is lower',
        format('{:.2f} s against {:.2f} s', avg(search_seconds), avg(solver_seconds)),
        count(*), 3, avg(search_seconds) < avg(solver_seconds), bool_or(stopped OR solver_stopped)
    FROM pairs
    WHERE solver_run IS NOT NULL
    UNION ALL
    SELECT
        4, 'On sets 9 and 11 to 15 it finds plans, and the solver finds none.', 'that is so on most of them',
        format(
            '{} plans against the solver''s {}, on {} instances',
            count(objective), count(solver_objective), nullif(count(*), 0)
        ),
        count(*), 3, avg((objective IS NOT NULL AND solver_objective IS NULL)::INTEGER) > 0.5,
        bool_or(stopped OR solver_stopped)
    FROM pairs
    WHERE beyond_lingo AND solver_run IS NOT NULL
    UNION ALL
    SELECT
        5, 'A choice of capacity levels fills warehouses better: 92.7 against 88.3 %.',
        'the mean load ratio is 2 to 7 points higher with levels, on the same networks',
        format('{:.1f} against {:.1f} %', avg(levels.ratio), avg(fixed.ratio)),
        count(*), 3, avg(levels.ratio - fixed.ratio) BETWEEN 2 AND 7, false
    FROM loads AS levels
    JOIN loads AS fixed ON fixed.class = levels.class || '_fixed' AND fixed.seed = levels.seed
)
FROM verdicts(findings)
