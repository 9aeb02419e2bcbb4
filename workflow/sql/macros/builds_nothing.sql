-- The instances on which a bound proves that no plan earns anything. Every method ties there, which says nothing.
CREATE TEMP MACRO builds_nothing() AS TABLE
SELECT instance FROM runs GROUP BY instance HAVING min(bound) <= 1e-6
