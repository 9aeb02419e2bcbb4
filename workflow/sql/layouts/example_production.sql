-- Table VIII: the output of each plant in scenario II.
-- The CSV file also has the other scenarios and the readings per_product and summed.
SELECT product AS "Product", plant AS "Plant", heading, cell
FROM by_period(answer)
