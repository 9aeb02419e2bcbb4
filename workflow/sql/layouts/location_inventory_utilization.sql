-- Table 5: the volume of demand in percent of the open capacity, by problem set, with five levels to choose from
-- (the paper's MDNDMC) and with the middle one fixed (MDNDFC). The printed average is over all twelve sets, and ours
-- over those listed. Time limits stop most runs of auto.
SELECT
    if(starts_with(name, 'levels'), 'five levels', 'fixed') AS "Capacity",
    split_part(name, '_', 2) AS "Source",
    if(class = 'average', 'Average', 'Problem set|' || replace(class, 'set', '')) AS heading,
    figure(value, 1) AS cell
FROM (SELECT *, row_number() OVER () AS position FROM answer)
UNPIVOT INCLUDE NULLS (value FOR name IN (COLUMNS('^(levels|fixed)_')))
ORDER BY "Capacity", list_position(['printed', 'lagrangian', 'auto'], "Source"), position
