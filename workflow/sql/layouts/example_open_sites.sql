-- Table V: 1 where a plant or warehouse is open or hired in scenario II. An idle hire costs nothing, so optima tie.
-- The CSV file also has the other scenarios and the readings per_product and summed.
SELECT site AS "Site", heading, cell
FROM by_period(answer)
