"""Reads a file of numbers separated by white space, and says where it departs from its format."""

import math
import re
from pathlib import Path

import numpy as np

from scnd.arrays import Floats
from scnd.errors import ScndError

# Some published files are padded after their end with NUL or a DOS end-of-file mark, then leftovers.
_END_OF_DATA = re.compile("[\0\x1a]")


class NumberFile:
    def __init__(self, path: Path, format: str) -> None:
        self._name = f"cannot read {path} as {format}"
        try:
            text = path.read_text(encoding="utf-8-sig", errors="replace")
        except OSError as error:
            raise ScndError(f"cannot read {path}: {error.strerror or error}") from None
        lines = _END_OF_DATA.split(text, maxsplit=1)[0].split("\n")
        self._words = [(number, word) for number, line in enumerate(lines, 1) for word in line.split()]
        self._read = 0

    def count(self, what: str) -> int:
        value = float(self.take(f"number of {what}", 1)[0])
        if value < 1 or not value.is_integer():
            raise self._error(f"the number of {what} must be a whole number above 0, not {value:g}")
        return int(value)

    def take(self, what: str, *shape: int) -> Floats:
        """The next numbers, row by row."""
        wanted = math.prod(shape)
        words = self._words[self._read : self._read + wanted]
        values = [self._number(line, word, what) for line, word in words]
        if len(values) < wanted:
            raise self._error(f"it ends within the {what}, after {len(values):,} of {wanted:,} numbers")
        self._read += wanted
        return np.reshape(values, shape)

    def substitute(self, placeholder: str, value: float) -> bool:
        """Read this word as a number from now on. Returns whether the file has it."""
        before = self._words
        self._words = [(line, str(value) if word == placeholder else word) for line, word in before]
        return self._words != before

    def require_end(self) -> None:
        if self._read < len(self._words):
            line = self._words[self._read][0]
            raise self._error(f"line {line}: the file goes on, though its counts say that it ends here")

    def _number(self, line: int, word: str, what: str) -> float:
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not 0 <= value < math.inf:
            raise self._error(f"line {line}, in the {what}: {word[:20]!r} is not a number of 0 or above")
        return value

    def _error(self, cause: str) -> ScndError:
        return ScndError(f"{self._name}: {cause}")
