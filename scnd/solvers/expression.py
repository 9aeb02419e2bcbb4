"""Arrays of linear expressions with named axes, so that a formulation reads like its paper."""

from dataclasses import dataclass, replace
from typing import Any, Union

import numpy as np

from scnd.arrays import Bools, Floats, Ints

Data = Union[float, Floats, Bools, Ints]  # noqa: UP007 (mypy takes `|` between these aliases for arithmetic)


@dataclass(frozen=True, eq=False)
class Expression:
    """Each cell is its constant plus its terms; term i adds `coefficients[i]` x `columns[i]` to `cells[i]`.

    Two expressions line up by axis name. Plain arrays line up by position, as in numpy.
    """

    axes: tuple[str, ...]
    constant: Floats
    cells: Ints
    columns: Ints
    coefficients: Floats

    __array_ufunc__ = None  # makes numpy leave `array * expression` to us

    @property
    def shape(self) -> tuple[int, ...]:
        return self.constant.shape

    @property
    def sizes(self) -> dict[str, int]:
        return dict(zip(self.axes, self.shape, strict=True))

    def value(self, solution: Floats) -> Floats:
        terms = np.bincount(self.cells, self.coefficients * solution[self.columns], self.constant.size)
        return self.constant + terms.reshape(self.shape)

    def column_of_cell(self) -> Ints:
        """For an array of plain variables: each cell's column, or -1."""
        columns = np.full(self.constant.size, -1)
        columns[self.cells] = self.columns
        return columns.reshape(self.shape)

    def sum(self, *axes: str) -> "Expression":
        """Add up over the named axes, or over all."""
        summed = tuple(self.axes.index(axis) for axis in axes or self.axes)
        constant = self.constant.sum(axis=summed, keepdims=True)
        target = np.broadcast_to(np.arange(constant.size).reshape(constant.shape), self.shape).ravel()
        kept = tuple(axis for position, axis in enumerate(self.axes) if position not in summed)
        return Expression(kept, constant.squeeze(summed), target[self.cells], self.columns, self.coefficients)

    def over(self, **sizes: int) -> "Expression":
        """Arrange as the given axes, repeating along those that are new."""
        if tuple(sizes) == self.axes:
            return self
        order = [self.axes.index(axis) for axis in sizes if axis in self.axes]
        narrow = [size if axis in self.axes else 1 for axis, size in sizes.items()]
        source = self._numbered().transpose(order).reshape(narrow)
        return self._gather(tuple(sizes), np.broadcast_to(source, tuple(sizes.values())))

    def take(self, axis: str, positions: Ints | Bools | slice, name: str | None = None) -> "Expression":
        """Select along one axis, and optionally rename it."""
        position = self.axes.index(axis)
        axes = tuple(name or axis if other == axis else other for other in self.axes)
        return self._gather(axes, self._numbered()[(*[slice(None)] * position, positions)])

    def at(self, axis: str, *positions: Ints) -> "Expression":
        """A list of cells, given by their position on each axis, along one new axis."""
        return self._gather((axis,), self._numbered()[positions])

    def grouped(self, positions: tuple[Ints, ...], **sizes: int) -> "Expression":
        """The reverse of `at`: add each entry of a list into its place on the given axes. Later axes stay."""
        shape, width = (*sizes.values(), *self.shape[1:]), int(np.prod(self.shape[1:]))
        places = np.ravel_multi_index(positions, tuple(sizes.values()))
        target = (places[:, None] * width + np.arange(width)).ravel()
        constant = (
            np.bincount(target, self.constant.ravel(), int(np.prod(shape))).astype(float).reshape(shape)
        )
        return Expression(
            (*sizes, *self.axes[1:]), constant, target[self.cells], self.columns, self.coefficients
        )

    def gathered(self, axis: str, positions: Ints, name: str, size: int) -> "Expression":
        """The reverse of `take`: add each cell along one axis into its position on a new one."""
        at = self.axes.index(axis)
        index: list[Ints] = list(np.indices(self.shape).reshape(len(self.axes), self.constant.size))
        index[at] = positions[index[at]]
        sizes = {name if own == axis else own: size if own == axis else n for own, n in self.sizes.items()}
        return replace(self, axes=("",), constant=self.constant.ravel()).grouped(tuple(index), **sizes)

    def shift(self, *axes: str, by: int = 1) -> "Expression":
        """Each cell takes the one `by` steps earlier, or 0. Several axes must be the last, and run as one."""
        first = self.axes.index(axes[0])
        numbered = self._numbered()
        if len(axes) > 1:
            numbered = numbered.reshape(*self.shape[:first], int(np.prod(self.shape[first:])))
        length = numbered.shape[first]
        earlier = np.arange(length) - by
        source = np.take(numbered, np.clip(earlier, 0, length - 1), axis=first)
        source[(*[slice(None)] * first, (earlier < 0) | (earlier >= length))] = -1
        return self._gather(self.axes, source.reshape(self.shape))

    def __add__(self, other: "Expression | Data") -> "Expression":
        if not isinstance(other, Expression):
            constant = self.constant + np.broadcast_to(other, self.shape)
            return Expression(self.axes, np.asarray(constant), self.cells, self.columns, self.coefficients)
        wider, narrower = (self, other) if len(self.axes) >= len(other.axes) else (other, self)
        sizes = wider.sizes | narrower.sizes
        left, right = self.over(**sizes), other.over(**sizes)
        if left.shape != right.shape:
            raise ValueError(f"axes differ in size: {self.sizes} and {other.sizes}")
        return Expression(
            left.axes,
            np.asarray(left.constant + right.constant),
            np.concatenate([left.cells, right.cells]),
            np.concatenate([left.columns, right.columns]),
            np.concatenate([left.coefficients, right.coefficients]),
        )

    def __mul__(self, factor: Data) -> "Expression":
        factors = np.broadcast_to(np.asarray(factor, dtype=float), self.shape)
        coefficients = self.coefficients * factors.ravel()[self.cells]
        kept = coefficients != 0
        # Where a cell is empty, an infinite or missing factor must not turn it into NaN.
        constant = np.multiply(self.constant, factors, out=np.zeros(self.shape), where=self.constant != 0)
        return Expression(self.axes, constant, self.cells[kept], self.columns[kept], coefficients[kept])

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Expression":
        return self * -1.0

    def __sub__(self, other: "Expression | Data") -> "Expression":
        return self + (-other if isinstance(other, Expression) else -np.asarray(other, dtype=float))

    def __rsub__(self, other: Data) -> "Expression":
        return -self + other

    def __le__(self, other: "Expression | Data") -> "Relation":
        return Relation(self - other, -np.inf, 0.0)

    def __ge__(self, other: "Expression | Data") -> "Relation":
        return Relation(self - other, 0.0, np.inf)

    def __eq__(self, other: Any) -> "Relation":  # type: ignore[override]
        return Relation(self - other, 0.0, 0.0)

    def _numbered(self) -> Ints:
        return np.arange(self.constant.size).reshape(self.shape)

    def _gather(self, axes: tuple[str, ...], source: Ints) -> "Expression":
        """A new array whose cells copy the numbered cells of this one; -1 gives 0."""
        flat = source.ravel()
        counts = np.append(np.bincount(self.cells, minlength=self.constant.size), 0)
        starts, taken = np.cumsum(counts) - counts, counts[flat]
        cells = np.repeat(np.arange(flat.size), taken)
        within = np.arange(cells.size) - np.repeat(np.cumsum(taken) - taken, taken)
        terms = np.argsort(self.cells, kind="stable")[starts[flat][cells] + within]
        constant = np.append(self.constant, 0.0)[flat].reshape(source.shape)
        return Expression(axes, constant, cells, self.columns[terms], self.coefficients[terms])


@dataclass(frozen=True)
class Relation:
    """`lower <= expression <= upper`, cell by cell."""

    expression: Expression
    lower: float
    upper: float
