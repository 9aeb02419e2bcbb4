"""The constants of the searches for greenfield sites."""

from typing import NamedTuple

MOST_SITES = 1000


class Tuning(NamedTuple):
    most_points: int = 4000  # more customers are pooled in cells; fewer give quicker but coarser moves
    work_per_batch: int = 300_000  # customers times moves, between looks at the clock
    patience: int = 400  # moves for each site without a better placement, after which a search ends
    temperature: float = 0.004  # of one site's share of the sum; higher escapes more but settles less
    most_jumps: int = 3  # sites that one move relocates
    rough: float = 1e-5  # of a site's mean distance: the step at which it counts as settled in a search
    fine: float = 1e-10  # and in the last descent
    polish_share: float = 0.15  # of the time, for the descent on all customers where they were pooled
    most_covered: int = 5_000_000  # pairs of a candidate and a customer within reach, held in memory
    most_candidates: int = 30_000  # positions tried for a cover
    cover_patience: int = 150  # swaps for each site without more cover, after which no site is saved


TUNING = Tuning()
