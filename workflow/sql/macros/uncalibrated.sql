-- The paper's class behind a calibrated one.
CREATE TEMP MACRO uncalibrated(class) AS regexp_replace(class, '_calibrated$', '')
