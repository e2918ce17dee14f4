"""Array types, and rows of unequal length kept in one flat array."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

Ints = NDArray[np.integer[Any]]
Floats = NDArray[np.floating[Any]]
Bools = NDArray[np.bool_]


class Ragged(NamedTuple):
    """Rows of unequal length: row `i` is `values[start[i]:start[i + 1]]`.

    It is a named tuple, so that compiled code can take it.
    """

    start: Ints
    values: Ints

    @classmethod
    def of(cls, rows: Iterable[Sequence[int] | Ints]) -> Self:
        parts = [np.asarray(row, dtype=np.int32) for row in rows]
        values = np.concatenate([np.empty(0, np.int32), *parts])
        return cls(offsets([len(part) for part in parts]), values)

    @classmethod
    def grouping(cls, keys: Ints, groups: int) -> Self:
        """Row `k` holds the positions at which `keys` is `k`, in order."""
        order = np.argsort(keys, kind="stable").astype(np.int32)
        return cls(offsets(np.bincount(keys, minlength=groups)), order)

    @classmethod
    def stack(cls, parts: Sequence[Self]) -> Self:
        lengths = np.concatenate([part.lengths for part in parts])
        return cls(offsets(lengths), np.concatenate([part.values for part in parts]))

    @classmethod
    def among(cls, arrays: Mapping[str, Ints], name: str) -> Self:
        """The rows that `named` has put among other arrays."""
        return cls(arrays[f"{name}.start"], arrays[name])

    def named(self, name: str) -> dict[str, Ints]:
        """Its two arrays, named for saving among others."""
        return {f"{name}.start": self.start, name: self.values}

    @property
    def size(self) -> int:
        """How many rows there are."""
        return len(self.start) - 1

    @property
    def lengths(self) -> Ints:
        return np.diff(self.start)

    @property
    def owner(self) -> Ints:
        """The row of each value."""
        return np.repeat(np.arange(self.size), self.lengths)

    def sums(self, weights: Floats | Ints | Bools) -> Floats:
        """For each row, the total weight of its values."""
        return np.bincount(self.owner, weights[self.values], self.size).astype(float)

    def row(self, index: int) -> Ints:
        return self.values[self.start[index] : self.start[index + 1]]

    def positions(self, rows: Ints) -> Ints:
        """Where the given rows lie in `values`, one row after another."""
        lengths = self.lengths[rows]
        start = offsets(lengths)
        return np.repeat(self.start[rows] - start[:-1], lengths) + np.arange(start[-1])

    def take(self, rows: Ints) -> "Ragged":
        return Ragged(offsets(self.lengths[rows]), self.values[self.positions(rows)])

    def parts(self, begin: Ints | int, end: Ints) -> "Ragged":
        """Each row from its place `begin` up to its place `end`."""
        start = offsets(lengths := end - begin)
        first = self.start[:-1] + begin - start[:-1]
        return Ragged(start, self.values[np.repeat(first, lengths) + np.arange(start[-1])])

    def followed_by(self, other: "Ragged") -> "Ragged":
        """Each row with that of `other` behind it."""
        pairs = np.arange(2 * self.size).reshape(2, -1).T.ravel()
        return Ragged(self.start + other.start, Ragged.stack([self, other]).take(pairs).values)

    def equals(self, other: "Ragged") -> Bools:
        """For each row, whether that of `other` is the same."""
        rows = np.flatnonzero(is_same := self.lengths == other.lengths)
        own = self.take(rows)
        is_same[rows[own.owner[own.values != other.take(rows).values]]] = False
        return np.asarray(is_same)

    def replacing(self, rows: Ints, fresh: "Ragged") -> "Ragged":
        """With the rows of `fresh` in place of the given ones."""
        chosen = np.arange(self.size)
        chosen[rows] = self.size + np.arange(len(rows))
        return Ragged.stack([self, fresh]).take(chosen)


def offsets(lengths: Sequence[int] | Ints) -> Ints:
    """Where each row starts, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)


def spread(weight: Floats, count: int, rng: Generator) -> Ints:
    """Draws that follow the weights closely, in random order."""
    covered = np.cumsum(weight)
    marks = (np.arange(count) + rng.random(count)) / max(count, 1) * covered[-1]
    return rng.permutation(np.searchsorted(covered, marks))
