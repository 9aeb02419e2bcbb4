-- Whether its time limit ended a run, or one of the subproblems among which it shares its time.
CREATE TEMP MACRO was_stopped(run) AS
coalesce(run.stopped_by = 'time_limit' OR (run.details ->> 'subproblems_cut_short')::INTEGER > 0, false)
