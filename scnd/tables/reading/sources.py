"""Finds a user's tables: in a folder, a workbook or a dict of frames."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

from scnd.errors import InputError, Problem
from scnd.tables.limits import MOST_BYTES, UnreadableError, refuse_above
from scnd.tables.reading.decoding import decode, guess_code_page, legacy_lines
from scnd.tables.reading.delimited import split_cells
from scnd.tables.reading.disguises import START_BYTES, is_plain_text
from scnd.tables.reading.sheet import Hints, Sheet
from scnd.tables.spelling import squash
from scnd.tables.storage import read_parquet

if TYPE_CHECKING:
    from scnd.tables.reading.workbooks import Workbook

Source = str | Path | Mapping[str, Any]
_TEXT, _WORKBOOKS = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm", ".xls", ".ods")


@dataclass(frozen=True)
class SourceTable:
    name: str
    label: str  # what to call it in messages
    read: Callable[[Hints], Sheet]
    sheets: Callable[[], list["SourceTable"]] = list  # of a workbook that lies among other files
    # The rest says how to read a sheet that is not in our shape.
    role: str | None = None  # of the sites in it
    scopes: tuple[str, ...] = ()  # more names by which a row of the `columns` table may refer to it
    headings: Mapping[str, str] = field(default_factory=dict)  # our column -> the heading that holds it
    only_with: str | None = None  # rows that leave this column blank belong to other tables only


def find_tables(source: Source) -> list[SourceTable]:
    if isinstance(source, Mapping):
        found = [SourceTable(name, name, partial(_from_frame, frame)) for name, frame in source.items()]
    else:
        try:
            found = _in_folder(Path(source)) if Path(source).is_dir() else _in_workbook(Path(source))
        except UnreadableError as error:
            raise InputError([Problem(str(source), error.cause)]) from error
        except OSError as error:
            raise InputError([Problem(str(source), f"cannot be read: {error.strerror}")]) from error
    return [table for table in found if squash(table.name) != "readme"]


def table_files(folder: Path) -> list[Path]:
    """The files of a folder that may hold a table; not the lock files of open spreadsheets."""
    return [
        path
        for path in sorted(folder.iterdir())
        if path.suffix.lower() in (*_TEXT, *_WORKBOOKS, ".parquet")
        and not path.name.startswith((".", "~$"))
        and squash(path.stem) != "readme"
    ]


def _in_folder(folder: Path) -> list[SourceTable]:
    files = table_files(folder)
    if len(files) == 1 and files[0].suffix.lower() in _WORKBOOKS:
        return _in_workbook(files[0])
    texts = [path for path in files if path.suffix.lower() in _TEXT or _is_text_export(path)]

    @cache  # one guess for all files, so that a name reads alike in each
    def code_page() -> str:
        return guess_code_page([line for path in texts for line in legacy_lines(_read_bytes(path))])

    def read(path: Path, hints: Hints) -> Sheet:
        if path in texts:
            text, note = decode(_read_bytes(path), hints.encoding, code_page)
            return split_cells(text, hints, note)
        return (
            _from_parquet(path, hints) if path.suffix.lower() == ".parquet" else _only_sheet(book(path), path)
        )

    book = cache(_open_workbook)

    def sheets(path: Path) -> list[SourceTable]:
        if path in texts or path.suffix.lower() not in _WORKBOOKS:
            return []
        try:
            names = [name for name in book(path).names if squash(name) != "readme"]
        except UnreadableError:
            return []  # reading the file as one table says why, if it is needed
        return [
            SourceTable(name, f"{path.name}, sheet {name}", partial(_from_sheet, book(path), name))
            for name in names
        ]

    return [
        SourceTable(path.stem, path.name, partial(read, path), cache(partial(sheets, path))) for path in files
    ]


def _is_text_export(path: Path) -> bool:
    if path.suffix.lower() not in _WORKBOOKS or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            return is_plain_text(file.read(START_BYTES))
    except OSError:
        return False  # reading it as a table says why, if it is needed


def _in_workbook(path: Path) -> list[SourceTable]:
    if not path.exists():
        raise UnreadableError("no such file or folder")
    if path.suffix.lower() not in _WORKBOOKS:
        raise UnreadableError(
            "expected a workbook (.xlsx, .xls or .ods), or a folder with a file for each table"
        )
    book = _open_workbook(path)
    return [SourceTable(name, f"sheet {name}", partial(_from_sheet, book, name)) for name in book.names]


def _open_workbook(path: Path) -> "Workbook":
    from scnd.tables.reading.workbooks import Workbook

    return Workbook(_read_bytes(path))


def _from_sheet(book: "Workbook", name: str, _: Hints) -> Sheet:
    return book.read(name)


def _only_sheet(book: "Workbook", path: Path) -> Sheet:
    named = [name for name in book.names if squash(name) == squash(path.stem)]
    filled = [sheet for name in named or book.names if (sheet := book.read(name)).columns]
    if len(filled) > 1:
        raise UnreadableError(f"has several sheets; name the one that holds the table '{path.stem}'")
    return filled[0] if filled else Sheet([])


def _read_bytes(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise UnreadableError("is not a file")
        refuse_above(path.stat().st_size, MOST_BYTES, "bytes")
        return path.read_bytes()
    except OSError as error:
        raise UnreadableError(f"cannot be read: {error.strerror}") from error


def _from_frame(frame: Any, _: Hints) -> Sheet:
    if isinstance(frame, pl.LazyFrame):
        frame = frame.collect()
    if not isinstance(frame, pl.DataFrame):
        try:
            frame = pl.DataFrame(frame, strict=False, infer_schema_length=None)
        except (TypeError, ValueError, pl.exceptions.PolarsError) as error:
            raise UnreadableError(f"not a table: {error}") from error
    return Sheet(frame.get_columns(), frame.columns)


def _from_parquet(path: Path, hints: Hints) -> Sheet:
    try:
        refuse_above(path.stat().st_size, MOST_BYTES, "bytes")
        return _from_frame(read_parquet(path), hints)
    except (OSError, ValueError, pl.exceptions.PolarsError) as error:
        raise UnreadableError(f"cannot be read as Parquet: {error}") from error
