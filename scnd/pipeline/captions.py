"""The captions of tables and figures."""

import re
from itertools import takewhile


def opening_comment(sql: str) -> str:
    lines = takewhile(lambda line: line.startswith("--"), sql.splitlines())
    return " ".join(line.removeprefix("--").strip() for line in lines)


def as_rst(text: str) -> str:
    """For `snakemake --report`, which reads a caption as reStructuredText."""
    return re.sub(r"[^\w\s]|_", r"\\\g<0>", text)
