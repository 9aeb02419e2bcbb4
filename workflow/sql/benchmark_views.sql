-- What the benchmark's tables share. docs/benchmarks.md defines the measures.

-- What each run knew at each moment. A cost is the objective, or the negative of a profit.
CREATE TABLE progress AS
WITH signed AS (
    SELECT
        run, t.seconds, t.objective,
        if(r.maximise, -t.objective, t.objective) AS cost,
        -- A plan or bound that the run's end disowned counts at no earlier time either.
        if(r.bound IS NULL, NULL, if(r.maximise, -t.bound, t.bound)) AS lowest
    FROM plan.trace AS t JOIN runs AS r USING (run)
    WHERE r.objective IS NOT NULL AND t.objective IS NOT NULL
)
SELECT
    run, seconds, objective, cost,
    CASE WHEN lowest >= cost THEN 0 ELSE (cost - lowest) / nullif(abs(cost), 0) END AS gap
FROM signed;

-- Each run on a generated instance. "Early" is a tenth of the time limit.
CREATE TABLE measured AS
WITH limited AS (
    SELECT
        *,
        provenance.time_limit::DOUBLE AS time_limit,
        provenance.peak_memory_mb::DOUBLE AS peak_memory_mb,
        if(maximise, -objective, objective) AS cost,
        status IN ('optimal', 'infeasible') AS closed
    FROM runs
    WHERE class IS NOT NULL
),
traced AS (
    SELECT
        run,
        min(p.seconds) FILTER (p.gap <= 0.01) AS seconds_to_1_percent,
        arg_min(p.objective, p.cost) FILTER (p.seconds <= time_limit / 10) AS early_objective,
        min(p.gap) FILTER (p.seconds <= time_limit / 10) AS early_gap
    FROM progress AS p JOIN limited USING (run)
    GROUP BY run
)
FROM limited LEFT JOIN traced USING (run);

-- Each instance: `auto` against the best plan, the best gap and the fastest proof of any solver.
CREATE TABLE contests AS
WITH rivals AS (
    SELECT
        experiment, instance,
        -- A run names no solver if it ended before it called one, as when a simple check shows infeasibility.
        arg_min(
            coalesce(solver, provenance ->> 'solver_asked'), (NOT closed, if(closed, seconds, 0), gap, cost, position)
        ) AS best_solver,
        arg_min(objective, cost) AS solver_objective,
        min(cost) AS solver_cost,
        min(gap) AS solver_gap,
        min(seconds) FILTER (closed) AS closing_seconds,
        arg_min(status, seconds) FILTER (closed) AS closing_status,
        count(*) FILTER (stopped_by = 'crash') AS solver_crashes
    FROM measured
    WHERE method = 'exact' AND status != 'refused'
    GROUP BY ALL
),
matched AS (
    SELECT
        ours.*, rivals.* EXCLUDE (experiment, instance),
        coalesce(closing_seconds, time_limit) AS solver_seconds,
        CASE
            WHEN best_solver IS NULL THEN NULL
            WHEN closing_status IS NOT NULL THEN if(ours.status = closing_status, ours.seconds, NULL)
            WHEN ours.status = 'infeasible' THEN if(solver_cost IS NULL, ours.seconds, NULL)
            ELSE (
                SELECT min(p.seconds)
                FROM progress AS p
                WHERE p.run = ours.run
                    AND (solver_cost IS NULL OR p.cost <= solver_cost + 1e-7 * abs(solver_cost))
                    AND (solver_gap IS NULL OR p.gap <= solver_gap + 1e-7)
            )
        END AS match_seconds
    FROM measured AS ours LEFT JOIN rivals USING (experiment, instance)
    WHERE ours.method = 'auto'
)
SELECT
    *,
    solver_seconds / match_seconds AS ratio,
    CASE
        WHEN best_solver IS NULL THEN 'no solver'
        WHEN match_seconds <= coalesce(closing_seconds + 1, time_limit / 10) THEN 'met'
        ELSE 'missed'
    END AS target
FROM matched;

-- Each run on a public instance. All these sets minimise cost.
CREATE TABLE public_runs AS
SELECT
    *,
    tags['set'] AS public_set,
    tags['kind'] AS kind,
    tags['published']::DOUBLE AS published,
    (objective - published) / published AS distance
FROM runs
WHERE class IS NULL;
