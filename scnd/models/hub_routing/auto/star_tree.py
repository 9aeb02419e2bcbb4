"""Branch and bound on the levels of hubs and lanes, with the relaxation by stars at each node.

A node takes seconds, so it goes back into the tree after each small piece of work, with the bound that it has
reached. The threads thus always work on the nodes that hold the bound down.
"""

from collections.abc import Callable, Generator
from functools import partial

import numpy as np

from scnd.models.hub_routing.auto.lane_relaxation import LaneBounder
from scnd.models.hub_routing.auto.routes import Routes
from scnd.models.hub_routing.auto.star_bound import StarBound
from scnd.models.hub_routing.auto.star_relaxation import StarDual
from scnd.models.hub_routing.auto.tuning import Tuning
from scnd.models.hub_routing.plan import Plan
from scnd.search.bounder import Node, Relaxed
from scnd.search.branching import Brancher
from scnd.search.state import Search
from scnd.search.tree import Parts, Tree

# The work on one node. It yields bounds, and returns the node's parts.
Job = Generator[float, None, "Parts[Job]"]


class StarTree:
    """Safe to share among threads. It starts from the multipliers that `lanes` has at its first step."""

    def __init__(self, lanes: LaneBounder, routes: Routes, search: Search[Plan], tuning: Tuning) -> None:
        self._search, self._tuning, self._unit, self._proofs = search, tuning, routes.typical_lane_cost, 0
        stake = np.ones(routes.cost[:, 1:].shape)
        stake[: len(lanes.problem.forced_open)] = tuning.hub_stake
        self._brancher = Brancher(self._unit * stake)
        root = self._job(lanes.root, partial(StarDual, lanes, routes, search.limits.seed, tuning))
        self._tree = Tree(search, root)
        self._latest_proof: StarBound | None = None

    def step(self) -> bool:
        """A thread that finds no node waiting helps with the latest proof."""
        if self._tree.step(self._advance):
            return True
        proof = self._latest_proof
        return proof is not None and proof.step()

    def _advance(self, job: Job) -> Parts[Job]:
        try:
            return [(next(job), job)]
        except StopIteration as end:
            parts: Parts[Job] = end.value
            return parts

    def _job(self, node: Node, make_dual: Callable[[], StarDual]) -> Job:
        t, dual = self._tuning, make_dual()
        if dual.estimate(dual.centre) == np.inf:
            return []
        bound, forced = -np.inf, np.full(node.allowed.shape, -np.inf)
        for radius, steps, most_nodes in t.node_epochs if node.depth else t.root_epochs:
            for step, _ in enumerate(dual.ascend(radius, steps)):
                if step % t.star_batch == 0:
                    yield bound
            proof = self._latest_proof = dual.start_proof()
            while not proof.is_finished and proof.explored < most_nodes:
                proof.step()
                yield max(bound, proof.bound)
            self._latest_proof = None
            proof.close()
            bound, by_hub = max(bound, proof.bound), proof.forced()
            forced[: len(by_hub)] = np.maximum(forced[: len(by_hub)], by_hub)
            self._proofs += 1
            self._search.record(proofs=self._proofs)
            yield bound
        self._brancher.learn(node, min(bound, self._search.cost))
        if node.is_one_design:
            return [(bound, None)]
        choice = dual.fractional.argmax(axis=1)
        relaxed = Relaxed(bound, dual.centre, dual.fractional, np.zeros(0), choice, np.maximum(forced, bound))
        return [
            (lowest, None if part is None else self._job(part, partial(dual.narrowed, part.allowed)))
            for lowest, part in self._brancher.split(node, relaxed, self._search.cutoff())
        ]
