"""The verdicts follow the runs: the shipped queries, on made-up results."""

import pytest

HOLDS, FAILS, FEW = "holds", "does not hold", "too few instances at this scale"
STOPPED = "not judged: stopped too early"


@pytest.fixture
def verdicts(paper_table):
    return lambda experiment, runs: paper_table(experiment, "findings", runs)["verdict"].to_list()


def runs(name, label, objective, seconds=1, seeds=3, **more):
    same = {"class": name, "label": label, "method": label, "objective": objective, "seconds": seconds}
    return [
        same | more | {"seed": seed, "instance": f"{name}-{seed}", "run": f"{name}-{seed}/{label}"}
        for seed in range(seeds)
    ]


def location_inventory(agrees, seeds):
    plan = 100.5 if agrees else 104
    return [
        *runs("set1", "lagrangian", plan, 2 if agrees else 9, seeds, bound=100, load=90),
        *runs("set1_calibrated", "lagrangian", plan, 2, seeds, bound=100),
        *runs("set1", "exact", 105, 5, seeds),
        *runs("set1_fixed", "lagrangian", 110, 2, seeds, load=85 if agrees else 95),
        *runs("set15", "lagrangian", 101, 5, seeds),
        *runs("set15", "exact", None if agrees else 101, 5, seeds),
    ]


def production_distribution(agrees, seeds):
    seconds = {"exact": 5 if agrees else 0.5}
    return [
        run
        for name, theirs in (("S10", 103), ("L1", 101), ("case", 103))
        for label, cost in {
            "hlrga": theirs if agrees else 109,
            "ga": 104,
            "hga": 105,
            "annealing": 106,
            "exact": 100,
        }.items()
        for run in runs(name, label, cost, seconds.get(label, 1), seeds, bound=100)
    ]


def hub_routing(agrees, seeds):
    plans = {"top4": 136 if agrees else 190, "top6": 137, "top10": 135, "delay5": 140, "delay0.8": 145}
    return [
        run
        for name, cost in plans.items()
        for suffix in ("", "_calibrated")
        for run in runs(
            name + suffix, "lagrangian", cost, 1, seeds, bound=100 if agrees or name != "delay0.8" else 110
        )
    ]


def expansion(agrees, seeds):
    ours = {"P1": (101, 9), "P3": (96, 1), "P4": (96, 1), "P10": (100, 5)}
    if not agrees:
        ours = {"P1": (80, 1), "P3": (90, 9), "P4": (90, 9), "P10": (100, 5)}
    return [
        run
        for name, (profit, seconds) in ours.items()
        for run in runs(name, "lagrangian", profit, seconds, seeds, details={"multipliers_moved": agrees})
        + runs(name, "exact", None if agrees and name == "P10" else 100, 5, seeds)
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("made_up", "with_one_seed"),
    [
        (location_inventory, [FEW] * 6),
        (production_distribution, [FEW, FEW, FAILS, FEW, FEW, FAILS]),
        (hub_routing, [FEW] * 7),  # five classes of one seed are one layout
        (expansion, [FAILS, FEW, FEW, FAILS, FEW, FEW, FAILS]),
    ],
)
def test_every_verdict_turns_with_the_results(verdicts, made_up, with_one_seed):
    experiment, claims = made_up.__name__, len(with_one_seed)
    assert verdicts(experiment, made_up(agrees=True, seeds=3)) == [HOLDS] * claims
    assert verdicts(experiment, made_up(agrees=False, seeds=3)) == [FAILS] * claims
    assert verdicts(experiment, made_up(agrees=False, seeds=1)) == with_one_seed
    assert verdicts(experiment, runs("other", "auto", 1)) == [FEW] * claims


@pytest.mark.parametrize(
    ("made_up", "expected"),
    [
        (location_inventory, [HOLDS, HOLDS, STOPPED, STOPPED, STOPPED, HOLDS]),
        (production_distribution, [HOLDS, HOLDS, HOLDS, HOLDS, STOPPED, HOLDS]),
        (expansion, [FEW, *[STOPPED] * 5, HOLDS]),
    ],
)
def test_no_claim_rests_on_a_solver_stopped_far_earlier_than_the_papers(verdicts, made_up, expected):
    stopped = [
        run | {"stopped_by": "time_limit"} if run["label"] == "exact" else run for run in made_up(True, 3)
    ]
    assert verdicts(made_up.__name__, stopped) == expected


@pytest.mark.parametrize(("profit", "verdict"), [(103.8, FAILS), (96, HOLDS), (90, FAILS)])
def test_more_profit_does_not_confirm_a_claim_of_less(verdicts, profit, verdict):
    assert verdicts("expansion", runs("P1", "lagrangian", profit) + runs("P1", "exact", 100))[0] == verdict


def test_a_lead_that_figure_4_lacks_does_not_confirm_the_papers_method(verdicts):
    made_up = production_distribution(True, 3) + runs("L1", "figure_4", 120, method="hlrga")
    assert verdicts("production_distribution", made_up)[:2] == [HOLDS, FAILS]


@pytest.mark.parametrize(
    ("heuristic", "bound", "verdict"),
    [(103, 99.5, HOLDS), (106, 99.5, FAILS), (100, 99.5, FAILS), (103, 90, STOPPED)],
)
def test_a_poor_solver_plan_does_not_flatter_the_heuristic_on_the_case(verdicts, heuristic, bound, verdict):
    plans = {"hlrga": heuristic, "exact": 140, "auto": 100}
    made_up = [
        run for label, cost in plans.items() for run in runs("case", label, cost, seeds=1, bound=bound)
    ]
    assert verdicts("production_distribution", made_up)[-1] == verdict


@pytest.mark.parametrize(("stopped_by", "faster"), [("time_limit", 0), ("finished", 3)])
def test_overrunning_a_time_limit_by_less_is_not_being_faster(paper_table, stopped_by, faster):
    made_up = runs("P5", "lagrangian", 90, 30.04, stopped_by=stopped_by, position=1)
    made_up += runs("P5", "exact", 100, 30.2, stopped_by="time_limit")
    ours = paper_table("expansion", "comparison", made_up).row(-1, named=True)
    assert (ours["faster_worse"], ours["slower_worse"]) == (faster, 3 - faster)
    assert paper_table("expansion", "findings", made_up)["ours"][4] == f"{faster} of 3"
