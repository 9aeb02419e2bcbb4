-- Whether its time limit ended a run within a tenth of the seconds that the paper's run had.
CREATE TEMP MACRO stopped_early(run, paper_seconds) AS
was_stopped(run) AND run.search_seconds < paper_seconds / 10
