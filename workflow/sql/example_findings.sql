-- What Bashiri and Badri (2010) report, tested on their own network. The reading per_product repeats an error in
-- their bill of materials, and summed corrects it. Calibrated is per_product with the costs that give their
-- incomes: production five times, and no freight on materials 3 and 4.
WITH optima AS (
    SELECT run, tags['scenario'] AS scenario, tags['bom_rule'] AS rule, objective
    FROM runs
    WHERE label = 'exact' AND status = 'optimal'
),
leads AS (
    SELECT
        rule,
        count(*) AS instances,
        max(objective) FILTER (scenario = 'II') - max(objective) FILTER (scenario <> 'II') AS margin
    FROM optima
    GROUP BY rule
    HAVING count(DISTINCT scenario) >= 3
),
calibrated AS (
    SELECT run FROM optima WHERE scenario = 'II' AND rule = 'calibrated'
),
theirs AS (
    SELECT run FROM optima WHERE scenario = 'II' AND rule = 'per_product'
),
-- Our output in scenario II less the printed one, under each reading.
outputs AS (
    SELECT run, product, plant, period, sum(quantity) AS excess
    FROM (
        SELECT run, product, site AS plant, period, quantity FROM plan.production
        UNION ALL
        SELECT run, product, plant, period::VARCHAR, -quantity FROM optima JOIN printed.example_production USING (scenario)
    )
    GROUP BY ALL
),
incomes AS (
    SELECT
        run,
        max(income) FILTER (period = '4') < min(income) FILTER (period IN ('3', '5')) AS dips
    FROM plan.cash
    JOIN optima USING (run)
    GROUP BY run
),
shortfalls AS (
    SELECT 1 - coalesce(bought, 0) / needed AS shortfall FROM example_needs()
),
findings(number, claim, holds_if, ours, instances, needed, holds) AS (
    SELECT
        1, 'Investing early, as in scenario II, earns the most.',
        'II has the highest profit of the three, under each reading',
        'II against the next best: '
            || string_agg(format('{:+.1f} million under {}', margin / 1e6, rule), ', ' ORDER BY rule),
        coalesce(sum(instances), 0)::BIGINT, 3, bool_and(margin > 0)
    FROM leads
    UNION ALL
    SELECT
        2, 'Income dips in period 4.', 'it is below that of periods 3 and 5 in every plan',
        format('in {} of {} plans', count(*) FILTER (dips), nullif(count(*), 0)), count(*), 1, bool_and(dips)
    FROM incomes
    UNION ALL
    SELECT
        3, 'The best plan for scenario II makes the quantities in Table VIII, summed over plants.',
        'under per_product, each product''s output is within 5 units in each period',
        format('the largest difference is {:.1f} units', max(difference)),
        (SELECT count(*) FROM theirs), 1, max(difference) <= 5
    FROM (SELECT abs(sum(excess)) AS difference FROM outputs JOIN theirs USING (run) GROUP BY product, period)
    UNION ALL
    SELECT
        4, 'That plan opens plants 2 and 3.', 'under per_product, ours opens the same two',
        'opens ' || string_agg(DISTINCT site, ', ' ORDER BY site),
        count(DISTINCT run), 1, string_agg(DISTINCT site, ',' ORDER BY site) = 'P2,P3'
    FROM plan.open_sites
    JOIN theirs USING (run)
    WHERE site IN (SELECT site FROM network.sites WHERE role = 'plant')
    UNION ALL
    SELECT
        5, 'Scenarios I and II earn 512.9 and 542.8 million.', 'under per_product, ours are within 1 %',
        string_agg(format('{}: {:.1f} million', scenario, objective / 1e6), ', ' ORDER BY scenario),
        count(*), 2, max(abs(objective / profit - 1)) <= 0.01
    FROM optima
    JOIN printed.example_totals USING (scenario)
    WHERE rule = 'per_product'
    UNION ALL
    SELECT
        6, 'The printed plan can be produced.', 'its purchases cover 99.9 % of what its output needs',
        format(
            '{} of {} purchases fall short, by up to {:.0f} %',
            count(*) FILTER (shortfall > 0.001), count(*), 100 * max(shortfall)
        ),
        least(count(*), 1), 1, max(shortfall) <= 0.001
    FROM shortfalls
    UNION ALL
    SELECT
        7, 'Calibrated: scenario II earns the five incomes in Table III.', 'each of ours is within 0.01 %',
        format('the largest difference is {:.4f} %', 100 * max(abs(cash.income / paper.income - 1))),
        count(DISTINCT run), 1, max(abs(cash.income / paper.income - 1)) <= 1e-4
    FROM plan.cash
    JOIN calibrated USING (run)
    JOIN printed.example_incomes AS paper ON paper.scenario = 'II' AND paper.period::VARCHAR = cash.period
    UNION ALL
    SELECT
        8, 'Calibrated: its plants make the quantities in Table VIII.',
        'each plant''s output is within 5 units, by product and period',
        format('the largest difference is {:.1f} units', max(difference)),
        (SELECT count(*) FROM calibrated), 1, max(difference) <= 5
    FROM (SELECT abs(excess) AS difference FROM outputs JOIN calibrated USING (run))
    UNION ALL
    SELECT
        9, 'Calibrated: the best plan for scenario I earns 512.9 million.', 'ours is within 0.1 %',
        format('{:.1f} million', max(objective) / 1e6), count(*), 1, max(abs(objective / profit - 1)) <= 0.001
    FROM optima
    JOIN printed.example_totals USING (scenario)
    WHERE rule = 'calibrated' AND scenario = 'I'
)
FROM verdicts(findings)
