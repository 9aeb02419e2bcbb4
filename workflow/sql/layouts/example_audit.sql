-- The printed plan against its own bill of materials: what Table VII buys, and what the output in Table VIII needs.
SELECT
    plant AS "Plant", period AS "Period", material AS "Raw material",
    bought AS "Bought|Printed",
    largest_single_need AS "Needed|By the more demanding product", needed AS "Needed|By both products",
    shortfall AS "Shortfall|Units", shortfall_percent AS "Shortfall|%"
FROM answer
