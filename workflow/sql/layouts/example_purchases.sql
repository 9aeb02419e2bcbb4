-- Table VII: raw material from suppliers to plants in scenario II.
-- The CSV file also has the other scenarios and the readings per_product and summed.
SELECT supplier AS "Supplier", plant AS "Plant", material AS "Raw material", heading, cell
FROM by_period(answer)
