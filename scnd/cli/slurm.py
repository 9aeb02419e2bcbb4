"""Chooses how Snakemake asks Slurm about its jobs.

The executor plugin takes `sacct` wherever that is installed, even if the cluster keeps no accounts.
It then sees no job end, and waits for ever.
"""

import re
import subprocess
import sys
from typing import Any

from scnd.errors import ScndError

_PATIENCE = 30  # seconds for one of Slurm's commands


def status_command(asked: str | None, seconds_between_checks: int) -> str | None:
    """The one asked for if `sacct` works, else `squeue`."""
    if _answer("sacct", "--noheader", "--allocations", "--format=jobid", "--starttime=now") is not None:
        return asked
    found = re.search(r"^MinJobAge\s*=\s*(\d+) sec", _answer("scontrol", "show", "config") or "", re.M)
    # Below this age the plugin goes back to `sacct`, whatever it was told.
    if found and int(found[1]) < 3 * seconds_between_checks:
        raise ScndError(
            f"Snakemake would not see its jobs end: `sacct` does not work on this cluster, and MinJobAge is "
            f"{found[1]} s, too short for `squeue`. Ask for a MinJobAge of 300, or add "
            f"--slurm-init-seconds-before-status-checks {int(found[1]) // 3}."
        )
    return "squeue"


def choose_status_command(workflow: Any) -> None:
    """For a Snakefile's `onstart`, where Snakemake was not started by our launcher."""
    settings = workflow.executor_settings
    if not hasattr(settings, "init_seconds_before_status_checks"):
        return  # another executor's
    try:
        seconds = settings.init_seconds_before_status_checks
        settings.status_command = status_command(settings.status_command, seconds)
    except ScndError as error:
        sys.exit(f"Error: {error}")


def _answer(*command: str) -> str | None:
    try:
        return subprocess.run(command, capture_output=True, text=True, timeout=_PATIENCE, check=True).stdout
    except (OSError, subprocess.SubprocessError):
        return None
