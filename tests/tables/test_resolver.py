"""The resolver against a search of every row for every key."""

import itertools

import numpy as np
import polars as pl
import pytest

from scnd.tables.resolver import ANY, Resolver


def random_table(random, labels):
    rows = {
        tuple(str(random.choice([*names, "*", "*", "other"])) for names in labels.values()): value
        for value in random.choice([1.0, 2.0, np.nan], random.integers(0, 14))
    }
    frame = pl.DataFrame(list(rows), dict.fromkeys(labels, pl.String), orient="row")
    return frame, list(rows), np.array(list(rows.values()))


def most_specific(rows, given, key):
    covering = [
        index
        for index, row in enumerate(rows)
        if given[index] and all(own in ("*", name) for own, name in zip(row, key, strict=True))
    ]
    fewest = min((rows[index].count("*") for index in covering), default=0)
    return [index for index in covering if rows[index].count("*") == fewest]


@pytest.mark.parametrize("seed", range(60))
def test_winners_conflicts_and_covered_keys(seed):
    random = np.random.default_rng(seed)
    labels = {key: list("xyz"[: random.integers(1, 4)]) for key in "abcd"[: random.integers(1, 5)]}
    frame, rows, values = random_table(random, labels)
    keys = list(itertools.product(*labels.values()))
    grid = np.indices([len(names) for names in labels.values()], sparse=True)
    resolver, given, conflicts = Resolver(frame, labels), ~np.isnan(values), []

    winners = resolver.rows(grid, given, values, lambda *conflict: conflicts.append(conflict)).ravel()
    best = {key: most_specific(rows, given, key) for key in keys}
    assert all(winner in (best[key] or [-1]) for key, winner in zip(keys, winners, strict=True))
    assert bool(conflicts) == any(len(set(values[tied])) > 1 for tied in best.values())
    for first, second, key in conflicts:
        assert {first, second} <= set(best[key])
        assert values[first] != values[second]

    listed = np.indices([len(names) for names in labels.values()]).reshape(len(labels), -1)
    some = random.integers(0, len(keys), 2)
    assert resolver.rows(listed[:, some], given).tolist() == winners[some].tolist()
    is_covered = [bool(most_specific(rows, [True] * len(rows), key)) for key in keys]
    assert np.array_equal(resolver.covered(), listed[:, is_covered])
    assert resolver.most_covered() >= sum(is_covered)


def test_a_missing_column_is_a_wildcard_and_a_key_not_asked_for_is_ignored():
    frame = pl.DataFrame({"a": ["y", "y", "x"], "period": ["1", "2", "1"]})
    resolver = Resolver(frame, {"a": ["x", "y", "z"], "b": ["p", "q"]})
    assert np.array_equal(resolver.covered(), [[0, 0, 1, 1], [0, 1, 0, 1]])
    assert np.array_equal(resolver.covered(keep=["b"]), [[0, 1], [ANY, ANY]])


def test_six_keys_with_more_combinations_than_an_integer_holds():
    names = [str(number) for number in range(2**14)]
    # Without renumbering, the first key's 0 and 4096 would be 2**82 apart, and so wrap to one code.
    rows = [(0, 1, 2, 3, 4, 5), (4096, 1, 2, 3, 4, 5), (9, 9, 9, 9, 9, 9)]
    frame = pl.DataFrame(rows, list("abcdef"), orient="row").cast(pl.String)
    resolver = Resolver(frame, dict.fromkeys("abcdef", names))
    asked = np.array([*rows, (8192, 1, 2, 3, 4, 5), (9, 9, 9, 9, 9, 5)]).T
    assert resolver.rows(asked).tolist() == [0, 1, 2, -1, -1]
    assert np.transpose(resolver.covered()).tolist() == sorted(map(list, rows))
