"""Recognises exports that are named like a workbook, but are text or a web page."""

import codecs
import re

from scnd.tables.limits import UnreadableError

_MARKUP = re.compile(rb"\s*(<[a-z!?]|MIME-Version:)", re.IGNORECASE)
_WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
START_BYTES = 2048  # enough of a file to tell what it is


def is_plain_text(start: bytes) -> bool:
    letters = _letters(start)
    return bool(letters) and not re.search(rb"[\x00-\x08]", letters) and not _MARKUP.match(letters)


def refuse_disguised(start: bytes) -> None:
    """For a file that should be a workbook."""
    letters = _letters(start)
    if _MARKUP.match(letters):
        is_xml = letters.lstrip().startswith(b"<?xml") and b"<html" not in letters.lower()
        raise UnreadableError(
            f"is {'an XML file' if is_xml else 'a web page (HTML)'}, not a workbook; "
            "open it in a spreadsheet program and save it as .xlsx or .csv"
        )
    if is_plain_text(start):
        raise UnreadableError(
            "is a text file, not a workbook, so it holds one table; give a folder with a file for each table"
        )


def _letters(start: bytes) -> bytes:
    """Text of one byte a letter, also from UTF-16."""
    if start.startswith(_WIDE_MARKS):
        return start.decode("utf-16", errors="ignore").encode()
    for encoding, zeros in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if zeros.count(0) > 0.9 * len(zeros):
            return start.decode(encoding, errors="ignore").encode()
    return start.removeprefix(codecs.BOM_UTF8)
