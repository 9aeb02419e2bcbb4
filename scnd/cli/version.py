"""`scnd --version`."""

from typing import Annotated

import typer

import scnd


def _print_version(asked: bool) -> None:
    if asked:
        print(f"scnd {scnd.__version__}")
        raise typer.Exit


def version_option(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass
