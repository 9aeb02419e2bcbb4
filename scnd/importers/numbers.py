"""Reads a file of numbers separated by white space, and says where it departs from its format."""

import gzip
import math
import re
import zlib
from itertools import groupby
from operator import itemgetter
from pathlib import Path

import numpy as np

from scnd.arrays import Bools, Floats
from scnd.errors import ScndError
from scnd.tables.limits import MOST_BYTES

# Some published files are padded after their end with NUL or a DOS end-of-file mark, then leftovers.
_END_OF_DATA = re.compile("[\0\x1a]")


class NumberFile:
    def __init__(self, path: Path, format: str) -> None:
        self._name = f"cannot read {path} as {format}"
        lines = _END_OF_DATA.split(_text(path), maxsplit=1)[0].split("\n")
        self._words = [(number, word) for number, line in enumerate(lines, 1) for word in line.split()]
        self._read = 0

    def count(self, what: str) -> int:
        value = float(self.take(f"number of {what}", 1)[0])
        if value < 1 or not value.is_integer():
            raise self.error(f"the number of {what} must be a whole number above 0, not {value:g}")
        return int(value)

    def take(self, what: str, *shape: int, signed: bool = False) -> Floats:
        """The next numbers, row by row."""
        wanted = math.prod(shape)
        words = self._words[self._read : self._read + wanted]
        values = [self._number(line, word, what, signed) for line, word in words]
        if len(values) < wanted:
            raise self.error(f"it ends within the {what}, after {len(values):,} of {wanted:,} numbers")
        self._read += wanted
        return np.reshape(values, shape)

    def reject(self, wrong: Bools, cause: str) -> None:
        """`wrong` has the shape of the numbers just taken. The first that it marks is the error."""
        if wrong.any():
            line, word = self._words[self._read - wrong.size + int(wrong.argmax())]
            raise self.error(f"line {line}: {word[:20]} {cause}")

    def header(self, last_word: str) -> dict[str, str]:
        """The lines of `KEY : value` before this word. The numbers start after it."""
        end = next((at for at, (_, word) in enumerate(self._words) if word.rstrip(":") == last_word), None)
        if end is None:
            raise self.error(f"it has no {last_word}")
        lines = (
            " ".join(word for _, word in words) for _, words in groupby(self._words[:end], itemgetter(0))
        )
        self._read = end + 1
        return {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines)}

    def substitute(self, placeholder: str, value: float) -> bool:
        """Read this word as a number from now on. Returns whether the file has it."""
        before = self._words
        self._words = [(line, str(value) if word == placeholder else word) for line, word in before]
        return self._words != before

    def require_end(self, closing_word: str | None = None) -> None:
        if self._read < len(self._words) and self._words[self._read][1] != closing_word:
            line = self._words[self._read][0]
            raise self.error(f"line {line}: the file goes on, though its counts say that it ends here")

    def _number(self, line: int, word: str, what: str, signed: bool) -> float:
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not math.isfinite(value) or (value < 0 and not signed):
            wanted = "a number" if signed else "a number of 0 or above"
            raise self.error(f"line {line}, in the {what}: {word[:20]!r} is not {wanted}")
        return value

    def error(self, cause: str) -> ScndError:
        return ScndError(f"{self._name}: {cause}")


def _text(path: Path) -> str:
    opener = gzip.open if path.suffix.lower() == ".gz" else open
    try:
        with opener(path, "rt", encoding="utf-8-sig", errors="replace") as file:
            text = file.read(MOST_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise ScndError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from None
    if len(text) > MOST_BYTES:
        raise ScndError(f"cannot read {path}: it holds more than {MOST_BYTES / 1e9:.0f} GB")
    return text
