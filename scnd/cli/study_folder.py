"""`scnd init` and `scnd run`: the packaged workflow, in a folder of the user's."""

import io
import os
import platform
import re
import shlex
import subprocess
import sys
from argparse import Namespace
from contextlib import redirect_stderr
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from scnd.cli import signals
from scnd.cores import usable_cores
from scnd.errors import ScndError
from scnd.resources import project_root

CONFIG = Path("config/config.yaml")
_STARTER = Path(__file__).with_name("study_config.yaml")


def add_study_commands(app: typer.Typer) -> None:
    app.command()(init)
    app.command(cls=_Verbatim, options_metavar="[SNAKEMAKE ARGUMENTS]")(run)


def init(folder: Annotated[Path, typer.Argument(metavar="DIR")]) -> None:
    """Start a study folder with its own config, for `scnd run`. It never replaces a file."""
    config = folder / CONFIG
    text = _STARTER.read_text(encoding="utf-8").replace("PACKAGED", str(project_root() / CONFIG))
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
    """
    # -P keeps the folder's own Python files from hiding modules.
    command = [sys.executable, "-P", "-m", "snakemake", *snakemake_arguments(context.args)]
    if platform.system() == "Windows":
        # There execv would return to the prompt at once, and split arguments at their spaces.
        # Snakemake opens files in the default encoding, which PYTHONUTF8 sets.
        with subprocess.Popen(command, env={"PYTHONUTF8": "1", **os.environ}) as snakemake:
            signals.finish_undisturbed()  # Ctrl-C reaches Snakemake too, which then tidies up
            raise typer.Exit(snakemake.wait())
    # Snakemake takes this process's place, so that signals and the exit code need no relay.
    os.execv(sys.executable, command)


def snakemake_arguments(given: list[str]) -> list[str]:
    """The user's arguments, with the Snakefile, the folder's config and the cores added."""
    end = given.index("--") if "--" in given else len(given)
    options = ["--snakefile", str(project_root() / "Snakefile"), *_with_packaged_profiles(given[:end])]
    options = _with_cores_counted(options)
    asked = _parse(options)
    # Only the last --configfile counts, so it repeats the user's files after the folder's.
    if files := _config_files(asked):
        options += ["--configfile", *map(str, files)]
    # Locally --jobs stands for --cores. On a cluster, this machine's cores must not cap a job's threads.
    if asked.cores is None and asked.jobs is None:
        options += ["--cores", str(usable_cores())]
    return options + given[end:]


class _Verbatim(TyperCommand):
    """Skips our own parser, which would drop a `--` and take apart `-np`."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if args == ["--help"]:
            return super().parse_args(ctx, args)
        ctx.args = args
        return args


def _parse(options: list[str]) -> Namespace:
    """As Snakemake will read them, abbreviations and profiles included."""
    from snakemake.cli import parse_args

    said = io.StringIO()
    try:
        with redirect_stderr(said):  # or it would announce its profiles twice
            return parse_args(options)[1]
    except SystemExit:
        print(said.getvalue(), end="", file=sys.stderr)
        raise
    except Exception as error:  # Snakemake's own entry point catches as widely
        raise ScndError(f"Snakemake cannot use these arguments: {error}") from None


def _config_files(asked: Namespace) -> list[Path]:
    folders = [Path(asked.directory), Path()] if asked.directory else [Path()]
    found = [folder / CONFIG for folder in folders if (folder / CONFIG).is_file()]
    if not found and not asked.configfile:
        raise ScndError(
            f"{folders[0].absolute()} is not a study folder: it has no {CONFIG}. "
            "Make one with `scnd init DIR`, and run this there."
        )
    return [*filter(_has_keys, found[:1]), *asked.configfile]


def _has_keys(config: Path) -> bool:
    """Snakemake refuses a file of nothing but comments."""
    try:
        lines = config.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        raise ScndError(f"cannot read {config}: {error.strerror}") from None
    return any(line.partition("#")[0].strip() for line in lines)


def _quoted(path: str) -> str:
    """For the user's shell. cmd.exe knows only double quotes, which no name on Windows can hold."""
    if platform.system() == "Windows":
        return path if re.fullmatch(r"[\w.:/\\-]+", path) else f'"{path}"'
    return shlex.quote(path)


def _with_cores_counted(options: list[str]) -> list[str]:
    """Snakemake's own `all` ignores a container's CPU quota."""
    changed = list(options)
    for index, word in enumerate(options):
        if word in ("--cores=all", "-call"):
            changed[index] = f"--cores={usable_cores()}"
        elif word == "all" and index and options[index - 1] in ("--cores", "-c"):
            changed[index] = str(usable_cores())
    return changed


def _with_packaged_profiles(options: list[str]) -> list[str]:
    changed = list(options)
    for index, word in enumerate(options):
        if word.startswith("--profile="):
            changed[index] = "--profile=" + _profile(word.removeprefix("--profile="))
        elif index and options[index - 1] == "--profile":
            changed[index] = _profile(word)
    return changed


def _profile(name: str) -> str:
    """Ours, unless Snakemake finds one of the user's by that name."""
    from snakemake.cli import get_profile_dir

    if Path(name).parent not in (Path(), Path("profiles")) or get_profile_dir(name):
        return name
    relative = Path("profiles", Path(name).name)
    folders = (relative, project_root() / relative)
    return next((str(folder) for folder in folders if get_profile_dir(str(folder))), name)
