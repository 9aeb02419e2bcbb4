-- Table VIII, summed over plants: the output in scenario II.
-- The CSV file also has the other scenarios and the readings per_product and summed.
SELECT product AS "Product", heading, cell
FROM by_period(answer)
