"""Sizes beyond which input is refused at once, rather than left to exhaust memory."""

MOST_BYTES = 1_000_000_000  # of one file, and of a workbook once unpacked
MOST_ROWS = 20_000_000  # of one table
MOST_SHEET_CELLS = 20_000_000  # in the rectangle that a sheet's filled cells span
MOST_CELLS = 200_000_000  # of one table, also once its wildcards are expanded


class UnreadableError(Exception):
    def __init__(self, cause: str, row: int | None = None) -> None:
        super().__init__(cause)
        self.cause, self.row = cause, row


def refuse_above(count: int, most: int, what: str) -> None:
    if count > most:
        raise UnreadableError(f"has {count:,} {what}; the limit is {most:,}")
