"""The `scnd` command."""

import sys
from typing import Annotated

import typer

import scnd
from scnd.cli.commands import BAD_INPUT, app
from scnd.errors import ScndError


def _print_version(asked: bool) -> None:
    if asked:
        print(f"scnd {scnd.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    try:
        app(prog_name="scnd")
    except ScndError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
