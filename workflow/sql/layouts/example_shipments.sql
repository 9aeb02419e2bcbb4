-- Table IX: products from plants to warehouses in scenario II.
-- The CSV file also has the other scenarios and the readings per_product and summed.
SELECT plant AS "Plant", warehouse AS "Warehouse", product AS "Product", heading, cell
FROM by_period(answer)
