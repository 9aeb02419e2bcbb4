-- Table 3. The paper heads its columns I, J, K, L and H and does not define them; the names are our reading.
SELECT
    class AS "Class",
    customers_printed AS "Customers (I)|Printed", customers AS "Customers (I)|Ours",
    warehouses_printed AS "Warehouses (J)|Printed", warehouses AS "Warehouses (J)|Ours",
    products_printed AS "Products (K)|Printed", products AS "Products (K)|Ours",
    plants_printed AS "Plants (L)|Printed", plants AS "Plants (L)|Ours",
    periods_printed AS "Periods (H)|Printed", periods AS "Periods (H)|Ours",
    instances AS "Instances"
FROM answer
