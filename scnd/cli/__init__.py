"""The `scnd` command."""

import sys

from scnd.cli import signals
from scnd.console import escape_unprintable
from scnd.errors import ScndError


def main() -> None:
    try:
        signals.stop_at_once()
        escape_unprintable()
        _run()
    except BaseException as ending:
        # A command that has dealt with Ctrl-C ends with an exit code of its own.
        is_dealt_with = isinstance(ending, SystemExit) and ending.code != signals.INTERRUPTED
        if is_dealt_with or not signals.asked_to_stop():
            raise
        signals.finish_undisturbed()
        print("Interrupted.", file=sys.stderr)
        sys.exit(signals.INTERRUPTED)


def _run() -> None:
    from scnd.cli.commands import BAD_INPUT, app  # slow enough for Ctrl-C to fall in it

    try:
        app(prog_name="scnd")
    except ScndError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
