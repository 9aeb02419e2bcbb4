# Jobs are many and short: the default scheduler would spend longer choosing them than they run.
scheduler: greedy
show-failed-logs: true
rerun-incomplete: true
# One broken input must not hold up the other targets.
keep-going: true
