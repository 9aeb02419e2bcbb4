-- What a run's row is called in a table that sets calibrated classes beside the paper's.
CREATE TEMP MACRO source_of(class, label) AS label || if(ends_with(class, '_calibrated'), ', calibrated', '')
