"""The jobs that the real Snakemake plans from our rules, and their commands run in this process."""

import os
import shlex
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from unittest import mock

from snakemake.api import SnakemakeApi
from snakemake.settings.types import ConfigSettings, DAGSettings, OutputSettings, Quietness, ResourceSettings

import scnd
from scnd.cli.commands import app
from scnd.pipeline import __main__ as steps


@dataclass(frozen=True)
class Job:
    rule: str
    key: tuple  # its wildcards
    words: list  # its command, from the module on and without the redirection
    params: list
    input: list
    output: list
    threads: int = field(compare=False)

    def flag(self, name):
        return self.words[self.words.index(name) + 1]

    def run(self):
        """A user's mistake is raised, as it is from the Python API."""
        module, *arguments = self.words
        # Both set variables and signal handlers for a process of their own.
        with mock.patch.dict(os.environ), mock.patch("scnd.cli.signals.finish_undisturbed"):
            if module == "scnd":
                app(arguments, standalone_mode=False)
            else:
                steps.run_step(arguments)


def plan(config, *targets, ours=False):
    """In the working directory, each after those that it needs. `ours` keeps the shipped config beneath."""
    # Snakemake refuses a thread that runs an event loop, as one does while a test has a browser.
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(_plan, config, targets, ours).result()


def _plan(config, targets, ours):
    with _workflow(config, targets, ours) as workflow:
        found = [
            job for level in workflow.dag.toposorted() for job in sorted(level, key=_outputs) if job.shellcmd
        ]
        return [
            Job(
                job.rule.name,
                tuple(job.wildcards),
                shlex.split(job.shellcmd)[2:-2],
                list(job.params),
                list(map(str, job.input)),
                list(map(str, job.output)),
                job.threads,
            )
            for job in found
        ]


def of_rule(jobs, *rules):
    return {job.key: job for job in jobs if job.rule in rules}


@contextmanager
def _workflow(config, targets, ours):
    given = {"configfiles": [config]} if isinstance(config, Path) else {"config": config}
    with SnakemakeApi(OutputSettings(quiet={Quietness.ALL})) as api:
        loaded = api.workflow(
            ResourceSettings(cores=8),
            ConfigSettings(**given, replace_workflow_config=not ours),
            snakefile=scnd.snakefile(),
        )
        loaded.dag(DAGSettings(targets=frozenset(targets)))
        workflow = loaded._workflow
        workflow._prepare_dag(forceall=True, ignore_incomplete=True, lock_warn_only=True)
        workflow._build_dag()
        yield workflow


def _outputs(job):
    return list(map(str, job.output))
