"""The captions of tables and figures."""

import ast
import re
from itertools import takewhile
from pathlib import Path


def opening_comment(sql: str) -> str:
    lines = takewhile(lambda line: line.startswith("--"), sql.splitlines())
    return " ".join(line.removeprefix("--").strip() for line in lines)


def docstring(file: Path) -> str:
    """Read without running the file. One that cannot be read fails in its own job."""
    try:
        return " ".join((ast.get_docstring(ast.parse(file.read_bytes())) or "").split())
    except (OSError, SyntaxError, ValueError):
        return ""


def as_rst(text: str) -> str:
    """For `snakemake --report`, which reads a caption as reStructuredText."""
    return re.sub(r"[^\w\s]|_", r"\\\g<0>", text)
