-- A findings table with its headings in words.
CREATE TEMP MACRO findings_layout(findings) AS TABLE
SELECT
    claim AS "The paper's claim", holds_if AS "Holds if", ours AS "Ours", instances AS "Instances",
    verdict AS "Verdict"
FROM query_table(findings)
