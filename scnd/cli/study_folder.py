"""`scnd init` and `scnd run`: the packaged workflow, in a folder of the user's."""

import os
import platform
import re
import shlex
import subprocess
import sys
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from scnd.cli import signals
from scnd.cli.launcher import CONFIG
from scnd.errors import ScndError
from scnd.resources import project_root

_STARTER = Path(__file__).with_name("study_config.yaml")


def add_study_commands(app: typer.Typer) -> None:
    app.command()(init)
    app.command(cls=_Verbatim, options_metavar="[SNAKEMAKE ARGUMENTS]")(run)


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Start a study folder with its own config, for `scnd run`. It never replaces a file."""
    config = folder / CONFIG
    schema = (project_root() / "workflow/schemas/config.schema.json").as_uri()
    text = (
        _STARTER.read_text(encoding="utf-8")
        .replace("SCHEMA", schema)
        .replace("PACKAGED", str(project_root() / CONFIG))
    )
    try:
        config.parent.mkdir(parents=True, exist_ok=True)
        with config.open("x", encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        if isinstance(error, FileExistsError) and error.filename == str(config):
            raise ScndError(f"{config} already exists. Edit it, or choose another folder.") from None
        raise ScndError(f"cannot write {config}: {error.filename}: {error.strerror}") from None
    print(f"Written to {config}. Edit it if you like, then:\n  cd {_quoted(str(folder))}\n  scnd run")


def run(context: typer.Context) -> None:
    """Run the workflow in a folder that `scnd init` made, on all cores unless told otherwise.

    Every argument goes to Snakemake: a target such as example, -n, --cores 2, --config scale=standard,
    --configfile FILE, --directory DIR, --profile slurm. `scnd run -h` lists them all.
    --snakemake-log shows Snakemake's own log in place of the progress and the runs' results.
    The folder's own Snakefile is used, if it has one.
    """
    # -P keeps the folder's own Python files from hiding modules.
    command = [sys.executable, "-P", "-m", "scnd.cli.launcher", *context.args]
    if platform.system() == "Windows":
        # There execv would return to the prompt at once, and split arguments at their spaces.
        # Snakemake opens files in the default encoding, which PYTHONUTF8 sets.
        with subprocess.Popen(command, env={"PYTHONUTF8": "1", **os.environ}) as snakemake:
            signals.finish_undisturbed()  # Ctrl-C reaches Snakemake too, which then tidies up
            raise typer.Exit(snakemake.wait())
    # The launcher takes this process's place, so that signals and the exit code need no relay.
    os.execv(sys.executable, command)


class _Verbatim(TyperCommand):
    """Skips our own parser, which would drop a `--` and take apart `-np`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if args == ["--help"]:
            return super().parse_args(ctx, args)
        ctx.args = args
        return args


def _quoted(path: str) -> str:
    """For the user's shell. cmd.exe knows only double quotes, which no name on Windows can hold."""
    if platform.system() == "Windows":
        return path if re.fullmatch(r"[\w.:/\\-]+", path) else f'"{path}"'
    return shlex.quote(path)
