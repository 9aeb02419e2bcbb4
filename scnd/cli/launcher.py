"""What `./run` and `scnd run` hand over to: Snakemake, with our defaults and our console.

Snakemake runs in this process, so signals and the exit code need no relay.
"""

import io
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stderr
from pathlib import Path

from scnd.cli import signals, slurm
from scnd.console import escape_unprintable
from scnd.cores import usable_cores, usable_memory_mb
from scnd.errors import ScndError
from scnd.resources import project_root

CONFIG = Path("config/config.yaml")
OWN_LOG = "--snakemake-log"
_SNAKEFILES = ("Snakefile", "workflow/Snakefile")
_DEFAULT_PROFILE = "profiles/default"
# Two small jobs fit under this. They ask for about 2,000 MB each, as a cluster needs, and use far less.
_LEAST_CAP_MB = 4500
# Snakemake's options that run no job, and those that choose what it prints.
RUNS_NOTHING = (
    *("dryrun", "touch", "lint", "list_rules", "list_target_rules", "print_compilation", "containerize"),
    *("dag", "rulegraph", "filegraph", "d3dag", "summary", "detailed_summary", "generate_unit_tests"),
    *("list_changes", "list_input_changes", "list_params_changes", "list_untracked", "list_conda_envs"),
    *("unlock", "cleanup_metadata", "cleanup_shadow", "delete_all_output", "delete_temp_output", "archive"),
    *("conda_cleanup_envs", "conda_create_envs_only", "container_cleanup_images", "deploy_sources"),
)
SHAPES_THE_LOG = ("verbose", "quiet", "printshellcmds", "logger", "debug", "debug_dag", "immediate_submit")


def main(given: list[str]) -> int:
    signals.stop_at_once()
    escape_unprintable()
    try:
        return 0 if _launch(given) else 1
    except ScndError as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return signals.INTERRUPTED


def _launch(given: list[str]) -> bool:
    from snakemake.cli import args_to_api
    from snakemake.exceptions import print_exception

    parser, asked = read_arguments(given)
    if asked.executor == "slurm" and _runs_jobs(asked):
        seconds = asked.slurm_init_seconds_before_status_checks
        asked.slurm_status_command = slurm.status_command(asked.slurm_status_command, seconds)
    try:
        if asked.shows_own_log:
            print(asked.announcement, end="", file=sys.stderr)
            return args_to_api(asked, parser)
        from scnd.cli.run_log import follow

        return follow(asked, lambda: args_to_api(asked, parser))
    except Exception as error:  # as Snakemake's own entry point does
        print_exception(error)
        return False


def read_arguments(given: list[str]) -> tuple[ArgumentParser, Namespace]:
    """Snakemake's reading of the arguments, with our defaults for what they and the profiles leave open."""
    end = given.index("--") if "--" in given else len(given)
    options = [word for word in given[:end] if word != OWN_LOG]
    words = [*_with_cores_counted(_with_packaged_profiles(options)), *given[end:]]
    # The last --snakefile counts. Ours is spelt in a way of its own, to tell it from a user's.
    unnamed = project_root() / "config" / ".." / "Snakefile"
    parser, asked = _parse(["--snakefile", str(unnamed), *words])
    folders = [Path(asked.directory), Path()] if asked.directory else [Path()]
    own = _first_file(folders, *_SNAKEFILES) if Path(asked.snakefile) == unnamed else asked.snakefile
    snakefile = own or project_root() / "Snakefile"
    ours = ["--snakefile", str(snakefile)]
    # Snakemake looks for the default profile in these two places only.
    if not any((folder / _DEFAULT_PROFILE).exists() for folder in (Path(), Path(snakefile).parent)):
        ours += ["--workflow-profile", str(project_root() / _DEFAULT_PROFILE)]
    parser, asked = _parse([*ours, *words])

    config = _first_file(folders, CONFIG)
    if not (config or own or asked.configfile):
        raise ScndError(
            f"{folders[0].absolute()} is not a study folder: it has no {CONFIG}. "
            "Make one with `scnd init DIR`, and run this there."
        )
    # The packaged config is read by the Snakefile itself.
    if config and not config.samefile(project_root() / CONFIG) and _has_keys(config):
        asked.configfile = [config, *asked.configfile]
    _fit_to_machine(asked)
    asked.shows_own_log = (
        OWN_LOG in given[:end]
        or not _runs_jobs(asked)
        or any(getattr(asked, name, None) for name in SHAPES_THE_LOG)
    )
    return parser, asked


def _runs_jobs(asked: Namespace) -> bool:
    only_reports = (asked.report or asked.reporter) and not asked.report_after_run
    return not (only_reports or any(getattr(asked, name, None) for name in RUNS_NOTHING))


def _fit_to_machine(asked: Namespace) -> None:
    # Locally --jobs stands for --cores. On a cluster, this machine's cores must not cap a job's threads.
    if asked.cores is None and asked.jobs is None:
        asked.cores = usable_cores()
    # Snakemake lowers a larger demand to the cap, so such a job runs alone.
    if asked.executor in (None, "local") and "mem_mb" not in asked.resources:
        asked.resources["mem_mb"] = max(usable_memory_mb(), _LEAST_CAP_MB)


def _parse(words: list[str]) -> tuple[ArgumentParser, Namespace]:
    """Abbreviations and profiles included. What Snakemake says of its profiles is kept as `announcement`."""
    from snakemake.cli import parse_args

    said = io.StringIO()
    try:
        with redirect_stderr(said):
            parser, asked = parse_args(words)
    except SystemExit:
        print(said.getvalue(), end="", file=sys.stderr)
        raise
    except Exception as error:  # Snakemake's own entry point catches as widely
        raise ScndError(f"Snakemake cannot use these arguments: {error}") from None
    asked.announcement = said.getvalue()
    return parser, asked


def _first_file(folders: list[Path], *names: str | Path) -> Path | None:
    return next((folder / name for folder in folders for name in names if (folder / name).is_file()), None)


def _has_keys(config: Path) -> bool:
    """Snakemake refuses a file of nothing but comments."""
    try:
        lines = config.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        raise ScndError(f"cannot read {config}: {error.strerror}") from None
    return any(line.partition("#")[0].strip() for line in lines)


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


if __name__ == "__main__":
    sys.argv[0] = "snakemake"  # as its usage and its log name the command
    sys.exit(main(sys.argv[1:]))
