-- Scenario II of one of the example's tables as the paper sets it: a column for each period, printed and calibrated.
CREATE TEMP MACRO by_period(quantities) AS TABLE
WITH given AS (
    SELECT * EXCLUDE (scenario, per_product, summed)
    FROM query_table(quantities)
    WHERE scenario = 'II' AND coalesce(printed, calibrated) IS NOT NULL
),
lines AS (
    SELECT DISTINCT * EXCLUDE (period, printed, calibrated) FROM given
)
SELECT
    lines.*,
    format('{}, by period|{}', reading, period) AS heading,
    figure(if(reading = 'Printed', printed, calibrated), 0) AS cell
FROM lines
CROSS JOIN (VALUES ('Printed'), ('Calibrated')) AS readings(reading)
CROSS JOIN (SELECT DISTINCT period FROM plan.cash)
NATURAL LEFT JOIN given
ORDER BY lines, reading DESC, period
