-- Bashiri and Badri (2010), the printed plan against its own bill of materials: what Table VII
-- buys, and what the output in Table VIII needs.
SELECT
    plant, period::VARCHAR AS period, material, bought, largest_single_need, needed,
    needed - bought AS shortfall,
    (100 * shortfall / needed)::DECIMAL(4, 1) AS shortfall_percent
FROM example_needs()
ORDER BY ALL
