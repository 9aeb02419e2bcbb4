"""From a text file's bytes to its text."""

import codecs
import re
from collections.abc import Callable

from scnd.tables.limits import UnreadableError

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = (
    *(f"cp{page}" for page in (1250, 1251, 1253, 1254, 1255, 1256, 1257, 850, 932, 949, 950)),
    *("mac_roman", "gb18030"),
)
_LETTER = r"A-Za-zÀ-ÖØ-öø-ÿ"
# Signs that text is not Western European: runs of accents, symbols within words, a capital in mid-word.
_GARBLED = re.compile(
    rf"[À-ÿ]{{3}}|[^\x00-\x7f{_LETTER}\u2019\u2013\xa0°€šžŠŽœŒ][a-z]|[a-z][À-ÞŠŽŸ¹³¥]|[A-Z]š[a-z]n"
)


def decode(data: bytes, chosen: str | None, guess: Callable[[], str]) -> tuple[str, str | None]:
    """The text, and a warning if its encoding had to be guessed."""
    encoding, note = _evident_encoding(data) or chosen, None
    if encoding is None:
        encoding = guess()
        sample = re.search(r"\w{0,15}[^\x00-\x7f]\w{0,15}", data.decode(encoding, errors="replace"))
        note = (
            f"is not UTF-8, so it was read as {encoding}, which gives '{sample[0] if sample else ''}'; "
            "if that is wrong, save it as UTF-8 or give the setting encoding"
        )
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        raise UnreadableError(f"is not {encoding} text", data.count(b"\n", 0, error.start) + 1) from error
    if "\0" in text:
        raise UnreadableError(
            "is not a text file; if it is a workbook, give it the ending .xlsx, .xls or .ods"
        )
    return text, note


def legacy_lines(data: bytes) -> list[bytes]:
    """Some lines that tell of the code page, if the file needs one."""
    return [] if _evident_encoding(data) else [line for line in data.splitlines() if not line.isascii()][:200]


def guess_code_page(lines: list[bytes]) -> str:
    """Windows' Western page unless the text looks garbled in it: detectors do badly on a few names."""
    sample = b"\n".join(lines)
    western = sample.decode("cp1252", errors="replace")
    if "\ufffd" not in western and not _GARBLED.search(western):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=[*_CODE_PAGES, "cp1252"]).best()
    return best.encoding if best else "latin-1" if "\ufffd" in western else "cp1252"


def is_text_encoding(name: str) -> bool:
    try:
        return "a,1".encode(name).decode(name) == "a,1"
    except (LookupError, ValueError):
        return False


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:200]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    try:
        data.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"
