-- Whether one run ended before another. Of two that their time limits stopped, neither did.
CREATE TEMP MACRO is_faster(seconds, stopped_by, other_seconds, other_stopped_by) AS
seconds < other_seconds AND (stopped_by, other_stopped_by) IS DISTINCT FROM ('time_limit', 'time_limit')
