-- Table VI: 1 where a capacity option is installed in scenario II.
-- The CSV file also has the other scenarios and the readings per_product and summed.
SELECT site AS "Site", option AS "Capacity option", heading, cell
FROM by_period(answer)
