-- A findings table, from `claims` with the columns number, claim, holds_if, ours, instances, needed and holds.
CREATE TEMP MACRO verdicts(claims) AS TABLE
SELECT
    claim, holds_if, ours, instances, needed,
    CASE
        WHEN holds IS NULL OR instances < needed THEN 'too few instances at this scale'
        WHEN holds THEN 'holds'
        ELSE 'does not hold'
    END AS verdict
FROM query_table(claims)
ORDER BY number
