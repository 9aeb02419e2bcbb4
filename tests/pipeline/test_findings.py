"""The verdicts follow the runs: the shipped queries, on made-up results."""

import pytest

HOLDS, FAILS, FEW = "holds", "does not hold", "too few instances at this scale"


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
    return [
        *runs("set1", "lagrangian", 101 if agrees else 104, 2 if agrees else 9, seeds, bound=100, load=90),
        *runs("set1", "exact", 105, 5, seeds),
        *runs("set1_fixed", "lagrangian", 110, 2, seeds, load=85 if agrees else 95),
        *runs("set15", "lagrangian", 101, 5, seeds),
        *runs("set15", "exact", None if agrees else 101, 5, seeds),
    ]


def production_distribution(agrees, seeds):
    plans = {"hlrga": 101 if agrees else 104, "hga": 102, "annealing": 103, "exact": 100}
    seconds = {"exact": 5 if agrees else 0.5}
    return [
        run
        for name in ("S1", "L1", "case")
        for label, cost in plans.items()
        for run in runs(name, label, cost, seconds.get(label, 1), seeds, bound=100)
    ]


def hub_routing(agrees, seeds):
    plans = {"top4": 136 if agrees else 170, "top6": 137, "top10": 135, "delay5": 140}
    others = [
        run for name, cost in plans.items() for run in runs(name, "lagrangian", cost, 1, seeds, bound=100)
    ]
    return others + runs("delay0.8", "lagrangian", 145, 1, seeds, bound=100 if agrees else 110)


def expansion(agrees, seeds):
    ours = {"P1": (101, 9), "P3": (96, 1), "P4": (96, 1), "P10": (100, 5)}
    if not agrees:
        ours = {"P1": (80, 1), "P3": (90, 9), "P4": (90, 9), "P10": (100, 5)}
    return [
        run
        for name, (profit, seconds) in ours.items()
        for run in runs(name, "lagrangian", profit, seconds, seeds)
        + runs(name, "exact", None if agrees and name == "P10" else 100, 5, seeds)
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("made_up", "with_one_seed"),
    [
        (location_inventory, [FAILS, FEW, FEW, FEW, FEW]),
        (production_distribution, [FEW, FEW, FEW, FEW, FAILS]),
        (hub_routing, [FAILS] * 4),
        (expansion, [FAILS, FEW, FEW, FAILS, FEW, FEW]),
    ],
)
def test_every_verdict_turns_with_the_results(verdicts, made_up, with_one_seed):
    experiment, claims = made_up.__name__, len(with_one_seed)
    assert verdicts(experiment, made_up(agrees=True, seeds=3)) == [HOLDS] * claims
    assert verdicts(experiment, made_up(agrees=False, seeds=3)) == [FAILS] * claims
    assert verdicts(experiment, made_up(agrees=False, seeds=1)) == with_one_seed
    assert verdicts(experiment, runs("other", "auto", 1)) == [FEW] * claims


@pytest.mark.parametrize(("heuristic", "verdict"), [(103, HOLDS), (104, FAILS)])
def test_a_poor_solver_plan_does_not_flatter_the_heuristic_on_the_case(verdicts, heuristic, verdict):
    plans = {"hlrga": heuristic, "exact": 140, "auto": 100}
    made_up = [run for label, cost in plans.items() for run in runs("case", label, cost, seeds=1)]
    assert verdicts("production_distribution", made_up)[-1] == verdict


@pytest.mark.parametrize(("stopped_by", "faster"), [("time_limit", 0), ("finished", 3)])
def test_overrunning_a_time_limit_by_less_is_not_being_faster(paper_table, stopped_by, faster):
    made_up = runs("P5", "lagrangian", 90, 30.04, stopped_by=stopped_by, position=1)
    made_up += runs("P5", "exact", 100, 30.2, stopped_by="time_limit")
    ours = paper_table("expansion", "comparison", made_up).row(-1, named=True)
    assert (ours["faster_worse"], ours["slower_worse"]) == (faster, 3 - faster)
    assert paper_table("expansion", "findings", made_up)["ours"][4] == f"{faster} of 3"
