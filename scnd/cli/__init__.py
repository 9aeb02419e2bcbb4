"""The `scnd` command."""

import sys

from scnd.cli.commands import BAD_INPUT, app
from scnd.errors import ScndError


def main() -> None:
    try:
        app(prog_name="scnd")
    except ScndError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
