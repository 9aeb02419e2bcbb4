"""A logger plugin for Snakemake that tells a person what the workflow is doing.

It knows jobs by their outputs and logs alone, since a user's Snakefile may rename our rules and add its own.
"""

import logging
import re
import types
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import snakemake
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry

from scnd.cli import signals
from scnd.cli.run_display import Display, count, excerpt, read_log, run_line, run_name, whereabouts
from scnd.pipeline.paths import REPORT, RESULTS_DATABASE

# Snakemake gives these messages no event, so they are known by their words.
_NOTHING_TO_DO = "Nothing to be done"
_STOPPING = ("Will exit after finishing", "Terminating processes")
_SOME_JOB_FAILED = ("Exiting because a job execution failed", "At least one job did not complete")
# Each experiment renews this file before the rule that owns it runs, which surprises Snakemake.
_EXPECTED = f"not present when the DAG was created:\n{{'{RESULTS_DATABASE}'}}"
_COMMANDS_END = re.compile(r"' (returned non-zero exit status \d+|died with [^\n]+)\.$", re.MULTILINE)
# The folders of Snakemake's plugins begin with the same letters as its own.
_SNAKEMAKES_CODE = str(Path(snakemake.__file__).parent)
_MOST_LISTED = 10


def follow(asked: Namespace, run: Callable[[], bool]) -> bool:
    """Call `run`, which starts Snakemake on these arguments, with this log in place of its own."""
    log = _RunLog(Display(colour=not asked.nocolor), Path(asked.directory or "").absolute())

    class LogHandler(LogHandlerBase):
        writes_to_stream = has_filter = has_formatter = True
        writes_to_file = needs_rulegraph = False

        def emit(self, record: logging.LogRecord) -> None:
            try:
                log.take(record)
            except Exception:  # it would end the thread that delivers all later records
                self.handleError(record)

    plugin = types.ModuleType("snakemake_logger_plugin_scnd")
    vars(plugin)["LogHandler"] = LogHandler
    LoggerPluginRegistry().register_plugin(plugin.__name__, plugin)
    asked.logger = ["scnd"]
    try:
        succeeded = run()
    finally:
        log.display.close()
    log.conclude(succeeded, list(asked.targets))
    return succeeded


@dataclass
class _Job:
    name: str
    inputs: list[str]
    outputs: list[str]
    logs: list[str]
    cause: str | None = None  # of its last failure


class _RunLog:
    def __init__(self, display: Display, folder: Path) -> None:
        self.display = display
        self.folder = folder  # the working directory, which a job's paths start from
        self.total = 0
        self.running: dict[int, _Job] = {}
        self.finished: dict[int, _Job] = {}
        self.failed: dict[int, _Job] = {}
        self.exceptions: dict[int, str] = {}  # by thread: the one that a job's failure will follow
        self.was_stopped = False
        self.own_log: Path | None = None

    def take(self, record: Any) -> None:
        match getattr(record, "event", None):
            case LogEvent.RUN_INFO:
                self._begin(record.stats["total"])
            case LogEvent.JOB_INFO:
                self._start(record)
            case LogEvent.JOB_FINISHED:
                self._finish(record.job_id)
            case LogEvent.PROGRESS:
                self.total = record.total  # a checkpoint can add jobs
            case LogEvent.GROUP_ERROR:
                self._fail_group(record)
            case LogEvent.JOB_ERROR:
                self._fail(record)
            case LogEvent.ERROR if record.exception == "RuleException" and self.running:
                self._release(record.thread)
                self.exceptions[record.thread] = record.getMessage()
            case LogEvent.ERROR | None:
                self._pass_on(record)
        if self.total:
            # A job without a log prints to the terminal itself.
            is_shared = any(job.outputs and not job.logs for job in self.running.values())
            names = [job.name for job in self.running.values()]
            self.display.progress(len(self.finished), self.total, len(self.failed), names, is_shared)

    def conclude(self, succeeded: bool, targets: list[str]) -> None:
        for thread in list(self.exceptions):
            self._release(thread)
        if not self.total:
            if succeeded and set(targets) <= {"all", "report"}:  # with nothing to be done
                self._point_to([REPORT])
            return
        say, jobs = self.display.say, count(self.total, "job")
        if succeeded:
            say(f"Done: {jobs} in {self.display.elapsed()}.", "bold green")
        elif self.was_stopped or signals.asked_to_stop():
            say(f"Stopped after {len(self.finished)} of {jobs}. The same command does the rest.", "bold")
            return
        elif self.failed or self.running:
            self._count_failures()
        self._point_to(self._products(succeeded))

    def _point_to(self, products: list[str]) -> None:
        for line in whereabouts([self.folder / path for path in products], self.display):
            self.display.say(line)

    def _begin(self, total: int) -> None:
        self.total = total
        self.display.say(f"{count(total, 'job')} to run.")
        for handler in logging.getLogger("snakemake.logging").handlers:
            if isinstance(handler, logging.FileHandler):
                self.own_log = Path(handler.baseFilename)

    def _start(self, record: Any) -> None:
        outputs = list(map(str, record.output))
        name = next(filter(None, map(run_name, outputs)), outputs[0] if outputs else record.rule_name)
        job = _Job(name, list(map(str, record.input)), outputs, list(map(str, record.log)))
        self.running[record.jobid] = self.failed.pop(record.jobid, job)
        if record.rule_msg:
            self.display.say(record.rule_msg)

    def _finish(self, number: int) -> None:
        if (job := self.running.pop(number, None)) is None:
            return
        self.finished[number] = job
        for output in job.outputs:
            if (name := run_name(output)) and (line := run_line(name, self.folder / output)):
                self.display.say(f"[{len(self.finished):>{len(str(self.total))}}/{self.total}] {line}")

    def _fail(self, record: Any) -> None:
        exception = self.exceptions.pop(record.thread, "")
        if (job := self.running.pop(record.jobid, None)) is None or signals.asked_to_stop():
            return
        self.failed[record.jobid] = job
        self._tell_cause(job, list(map(str, record.log)), exception, record.rule_msg)

    def _fail_group(self, record: Any) -> None:
        """Snakemake fails every job of a submission. Only the submission's log tells which were at fault."""
        numbers = [info["jobid"] for info in record.job_error_info]
        members = {number: self.running.pop(number) for number in numbers if number in self.running}
        if not members or signals.asked_to_stop():
            return
        said = "\n".join(read_log(self.folder / log) for log in record.aux_logs)
        blamed = [n for n, job in members.items() if job.logs and f"{job.logs[-1]} (check log file" in said]
        for number in blamed:
            self.failed[number] = members[number]
            self._tell_cause(members[number], members[number].logs, "", None)
        if not blamed:
            first, job = next(iter(members.items()))
            self.failed[first] = job
            note = f"It was one of {count(len(members), 'job')} in a group, which failed as a whole."
            self._tell_cause(job, record.aux_logs, self.exceptions.pop(record.thread, ""), note)

    def _tell_cause(self, job: _Job, logs: list[str], exception: str, executors_word: str | None) -> None:
        """`logs` are the job's own, then the scheduler's. The first that holds anything has the cause."""
        log = next((log for log in logs if read_log(self.folder / log)), None)
        parts = [excerpt(read_log(self.folder / log))] if log else []
        ending = _COMMANDS_END.search(exception)
        if not ending:
            parts.append(exception)
        elif not log or not ending[1].endswith((" 1", " 2")):  # those two say no more than the log
            parts.append(f"The command {ending[1]}.")
        cause = "\n".join(filter(None, [*parts, executors_word]))
        if cause == job.cause:
            self.display.say(f"Failed again: {job.name}", "bold red")
            return
        job.cause = cause
        self.display.say(f"Failed: {job.name}", "bold red")
        for line in cause.splitlines():
            self.display.say(f"  {line}")

    def _release(self, thread: int) -> None:
        if exception := self.exceptions.pop(thread, None):
            self.display.say(exception, "red")

    def _pass_on(self, record: logging.LogRecord) -> None:
        """Warnings and errors, and whatever a Snakefile logs."""
        text = record.getMessage().strip()
        if text.startswith(_STOPPING):
            if not self.was_stopped:
                self.display.say("Stopping, once the running jobs have ended.", "yellow")
            self.was_stopped = True
        elif record.levelno >= logging.WARNING:
            if not any(words in text for words in (*_SOME_JOB_FAILED, _EXPECTED)):
                self.display.say(text, "red" if record.levelno >= logging.ERROR else "yellow")
        elif text.startswith(_NOTHING_TO_DO) or not record.pathname.startswith(_SNAKEMAKES_CODE):
            self.display.say(text)

    def _count_failures(self) -> None:
        # A job that left an output missing is reported by no event of its own.
        failed = [*self.failed.values(), *self.running.values()]
        left = self.total - len(self.finished) - len(failed)
        rest = f", and {left} could not run" if left else ""
        self.display.say(f"{len(failed)} of {count(self.total, 'job')} failed{rest}.", "bold red")
        for job in failed[:_MOST_LISTED]:
            logs = [self.display.path(self.folder / log) for log in job.logs if (self.folder / log).exists()]
            self.display.say(f"  {job.name}" + (f"  (log: {', '.join(logs)})" if logs else ""))
        if len(failed) > _MOST_LISTED:
            self.display.say(f"  and {len(failed) - _MOST_LISTED} more")
        if self.own_log:
            self.display.say(f"Snakemake's log: {self.display.path(self.own_log)}")

    def _products(self, succeeded: bool) -> list[str]:
        """What was asked for. After a failure, the tables and pages that were made all the same."""
        jobs = self.finished.values()
        made = [path for job in jobs for path in job.outputs]
        if not succeeded:
            return [path for path in made if "results/tables/" in path or path.endswith(".html")]
        used = {path for job in jobs for path in job.inputs}
        gathered = [path for job in jobs if not job.outputs for path in job.inputs]
        return gathered + [path for path in made if path not in used]
