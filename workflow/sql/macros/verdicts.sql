-- A findings table, from `claims` with the columns number, claim, holds_if, ours, instances, needed and holds,
-- and perhaps stopped: whether a limit ended one of the claim's runs far earlier than the paper's.
CREATE TEMP MACRO verdicts(claims) AS TABLE
SELECT
    claim, holds_if, ours, instances, needed,
    CASE
        WHEN instances < needed THEN 'too few instances at this scale'
        WHEN stopped THEN 'not judged: stopped too early'
        WHEN holds IS NULL THEN 'too few instances at this scale'
        WHEN holds THEN 'holds'
        ELSE 'does not hold'
    END AS verdict
FROM (FROM query_table(claims) UNION ALL BY NAME SELECT false AS stopped WHERE false)
ORDER BY number
