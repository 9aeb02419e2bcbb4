"""The parts of the shared search, on a model small enough to enumerate."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import linprog

from scnd.search import scheduler
from scnd.search.bounder import Branch, Node, Relaxed
from scnd.search.branching import Brancher
from scnd.search.dual_ascent import Rule
from scnd.search.hand_over import HandOver, Turn
from scnd.search.worker import TreeTuning
from scnd.solvers.matrices import Size
from tests.search.covering import Relaxation, new_search, optimum, random_covering, run


@pytest.mark.parametrize("seed", range(5))
def test_the_ascent_reaches_the_linear_relaxation_and_estimates_its_solution(seed):
    c = random_covering(seed)
    one_each = np.kron(np.eye(len(c.cost)), np.ones(c.cost.shape[1]))
    linear = linprog(c.cost.ravel(), -c.size.reshape(1, -1), [-c.need], one_each, np.ones(len(c.cost)))
    bounder = Relaxation(c)
    relaxed = bounder.relax(bounder.root, Rule(2000), math.inf, math.inf)
    assert linear.fun * 0.995 <= relaxed.bound <= linear.fun + 1e-9
    assert relaxed.fractional.sum(axis=1) == pytest.approx(1)
    assert (relaxed.fractional * c.size).sum() == pytest.approx(c.need, rel=0.05)


def test_a_node_without_a_plan_has_an_infinite_bound():
    bounder = Relaxation(random_covering(0))
    closed = bounder.root.allowed & (np.arange(3) == 0)
    assert bounder.relax(Node(closed, np.zeros(1)), Rule(10), math.inf, math.inf).bound == math.inf


@pytest.mark.parametrize("tuning", [TreeTuning(), TreeTuning(strong_trials=3), TreeTuning(dive_weight=1.0)])
@pytest.mark.parametrize("threads", [1, 2])
def test_the_tree_proves_the_optimum(tuning, threads):
    for c in map(random_covering, range(6)):
        search, team = run(c, tuning, threads=threads)
        assert (search.cost, search.bound) == pytest.approx((optimum(c), optimum(c)))
        assert team.tree.expanded > 1
        assert not search.has_false_bound


def test_a_run_of_so_many_rounds_repeats_whatever_the_clock_says(monkeypatch):
    c, random, endings = random_covering(1, decisions=40), np.random.default_rng(), set()
    monkeypatch.setattr(scheduler, "time", SimpleNamespace(monotonic=random.random, sleep=lambda _: None))
    for _ in range(3):
        search, team = run(c, TreeTuning(dive_weight=1.0), iterations=12)
        endings.add((search.cost, search.bound, team.tree.expanded, search.rounds))
    ((cost, bound, _, rounds),) = endings
    assert (rounds, bound < cost) == (12, True)


def halves(decisions=2, forced=0.0):
    fractional = np.full((decisions, 2), 0.5)
    relaxed = Relaxed(
        0.0, np.zeros(1), fractional, np.zeros(0), np.zeros(decisions, int), fractional * 0 + forced
    )
    return Node(fractional > 0, np.zeros(1)), relaxed


def test_pseudocosts_overrule_the_prior():
    brancher, (node, relaxed) = Brancher(np.array([[9.0], [1.0]])), halves()

    def chosen():
        return brancher.split(node, relaxed, math.inf)[0][1].branch.at[1]

    assert chosen() == 0
    for side in (0, 1):
        for decision, gain in ((0, 0.1), (1, 50.0)):
            brancher.learn(
                Node(node.allowed, np.zeros(1), branch=Branch((side, decision, 0), 0.5, 0.0)), gain
            )
    assert chosen() == 1


def test_an_option_that_reduced_costs_rule_out_still_counts_in_the_bound():
    node, relaxed = halves(forced=np.array([[0.0, 7.0], [0.0, 2.0]]))
    *sides, fixed = Brancher(np.ones((2, 1))).split(node, relaxed, cutoff=5.0)
    assert fixed == (7.0, None)
    assert [(bound, side.allowed.argmax(axis=1).tolist()) for bound, side in sides] == [
        (0, [0, 0]),
        (2, [0, 1]),
    ]


def test_time_is_shared_by_weight_and_an_idle_part_saves_none_up(monkeypatch):
    steps, used = [], {}
    monkeypatch.setattr(scheduler, "time", SimpleNamespace(monotonic=lambda: len(steps)))

    def part(name, first_step=0):
        return lambda: len(steps) >= first_step and not steps.append(name)

    parts = {part("heavy"): 3.0, part("light"): 1.0, part("late", 40): 1.0}
    for _ in range(90):
        scheduler._run_most_due(used, parts)
    assert [steps.count(name) for name in ("heavy", "light", "late")] == pytest.approx([60, 20, 10], abs=1)


@pytest.mark.parametrize(("allowed", "expected"), [(1, [(1, 0.5), (1, 2.0)]), (0, [])])
def test_the_solver_takes_each_turn_once_it_is_due_and_needed(allowed, expected):
    search, taken = new_search(iterations=30, hand_over=allowed), []
    turns = [Turn(0.2, 0.5), Turn(0.0, is_needed=lambda: search.rounds >= 10)]
    hand_over = HandOver(search, Size(100, 100), lambda *turn: taken.append(turn), turns)
    assert not hand_over.solve_if_small(99)
    for search.rounds in range(30):
        hand_over.take_due_turn()
    assert taken == expected
