"""Printing users' text, whatever the console's encoding."""

import io
import sys


def escape_unprintable() -> None:
    """From here on, a letter that the encoding lacks is printed as an escape instead of raising an error."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
