-- Table X: products from warehouses to customers in scenario II.
-- The CSV file also has the other scenarios and the readings per_product and summed.
SELECT warehouse AS "Warehouse", customer AS "Customer", product AS "Product", heading, cell
FROM by_period(answer)
