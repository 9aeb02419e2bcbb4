-- A row for each class and a pair of columns for each method, as the paper has, with the printed row above ours.
CREATE TEMP MACRO production_distribution_layout(gaps) AS TABLE
WITH numbered AS (
    SELECT *, row_number() OVER () AS position FROM query_table(gaps) WHERE method <> 'exact'
)
SELECT
    class AS "Class", source AS "Source", method || '|' || measure AS heading,
    figure(
        CASE (source, measure)
            WHEN ('printed', 'Mean') THEN gap_mean_printed
            WHEN ('printed', 'Worst') THEN gap_worst_printed
            WHEN ('ours', 'Mean') THEN above_best_percent_mean
            ELSE above_best_percent_worst
        END,
        2, stopped := if(source = 'ours' AND method = 'auto', stopped, 0)
    ) AS cell
FROM numbered, (VALUES ('printed'), ('ours')) AS sources(source), (VALUES ('Mean'), ('Worst')) AS measures(measure)
ORDER BY
    min(position) OVER (PARTITION BY class), source DESC,
    list_position(['hlrga', 'hga', 'annealing'], method), position, measure
