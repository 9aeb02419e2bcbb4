"""What a run of the workflow prints: its progress, its runs' results and where its products are."""

import json
import os
import re
import sys
import time
from collections import defaultdict
from datetime import timedelta
from pathlib import Path

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

_SECONDS_OF_SILENCE = 30  # after which a log gets a line of progress
_FIRST_LINES, _LAST_LINES = 15, 15  # of a long log. A list of faults leads with one; a traceback ends in it
_MOST_PLACES = 5
_FIGURES = {"objective": "objective {:z,.2f}", "gap": "gap {:.3%}", "seconds": "{:.1f} s"}


class Display:
    """Progress stays in place on a terminal. A log gets it in plain lines, and seldom."""

    def __init__(self, colour: bool) -> None:
        self._started_in = Path.cwd()
        self._began = self._last_line = time.monotonic()
        self._done, self._total, self._counts, self._running = 0, 0, "", ""
        self._console = Console(
            file=sys.stderr, no_color=None if colour else True, markup=False, emoji=False, highlight=False
        )
        self._live = None
        if sys.stderr.isatty() and not self._console.is_dumb_terminal:
            self._live = Live(
                console=self._console,
                get_renderable=self._bar,
                transient=True,
                refresh_per_second=2,
                redirect_stdout=sys.stdout.isatty(),
            )

    def say(self, text: str, style: str = "") -> None:
        self._last_line = time.monotonic()
        if self._live:
            self._console.print(Text(text, style), soft_wrap=True)
        else:
            print(text, file=sys.stderr, flush=True)

    def progress(self, done: int, total: int, failed: int, running: list[str], is_shared: bool) -> None:
        """`is_shared` takes the bar off the terminal, where it would erase a job's unfinished line."""
        has_advanced = done > self._done
        self._done, self._total, self._running = done, total, ", ".join(running)
        self._counts = f"{done} of {count(total, 'job')} done" + (f", {failed} failed" if failed else "")
        if not self._live:
            if has_advanced and done < total and time.monotonic() > self._last_line + _SECONDS_OF_SILENCE:
                self.say(f"{self._counts} after {self.elapsed()}.")
        elif is_shared:
            self._live.stop()
        elif not self._live.is_started:
            # These spaces wrap to a new line only if a job has left something on this one.
            print(" " * self._console.width, end="\r", file=sys.stderr, flush=True)
            self._live.start(refresh=True)
            self._console.show_cursor()  # or a kill would leave it hidden

    def close(self) -> None:
        if self._live:
            self._live.stop()

    def elapsed(self) -> str:
        return str(timedelta(seconds=round(time.monotonic() - self._began)))

    def path(self, path: Path) -> str:
        """As the user would type it, from the folder that the command started in."""
        return str(path.relative_to(self._started_in) if path.is_relative_to(self._started_in) else path)

    def _bar(self) -> Table:
        """One line as wide as the terminal, so that what a job prints begins on the next."""
        line = Table.grid(padding=(0, 2), expand=True)
        line.add_column(width=min(20, self._console.width // 5))
        line.add_column(no_wrap=True, ratio=1)
        words = Text.assemble(f"{self._counts}  {self.elapsed()}  ", (self._running, "dim"))
        line.add_row(ProgressBar(self._total or 1, self._done), words)
        return line


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def run_name(output: str) -> str | None:
    found = re.search(r"(?:^|/)results/runs/(.+)", output)
    return found[1] if found else None


def run_line(name: str, folder: Path) -> str | None:
    """None if the folder holds no run's summary."""
    try:
        summary = json.loads((folder / "summary.json").read_text(encoding="utf-8"))
        parts = [f"{name:<44}", f"{summary['status']:<10}"]
        for key, form in _FIGURES.items():
            if summary.get(key) is not None:
                parts.append(form.format(summary[key]).replace("%", " %"))
    except (OSError, ValueError, KeyError, TypeError):
        return None
    return "  ".join(parts).rstrip()


def read_log(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace").strip()
    except OSError:
        return ""


def excerpt(text: str) -> str:
    lines = text.splitlines()
    if (left_out := len(lines) - _FIRST_LINES - _LAST_LINES) > 1:
        lines[_FIRST_LINES:-_LAST_LINES] = [f"... {left_out} more lines in the log ..."]
    return "\n".join(lines)


def whereabouts(products: list[Path], display: Display) -> list[str]:
    """A few lines that lead to them, with the pages to open last."""
    pages = []
    folders: dict[Path, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for path in filter(Path.exists, dict.fromkeys(products)):
        if path.suffix == ".html":
            pages.append(path)
        elif path.is_dir() or path.stat().st_size:  # an empty file only marks a job as done
            folders[path.parent][path.stem].append(path.suffix)
    places = [
        folder / (stem + (suffixes[0] if len(suffixes) == 1 else f".{{{','.join(s[1:] for s in suffixes)}}}"))
        for folder, files in folders.items()
        for stem, suffixes in files.items()
    ]
    if len(places) > _MOST_PLACES:
        places = list(folders) if len(folders) <= _MOST_PLACES else [Path(os.path.commonpath(places))]
    # The report links to the studies' pages.
    pages = [page for page in pages if page.parts[-2:] == ("results", "report.html")] or pages
    return [
        *(f"See {display.path(place)}" for place in places),
        *(f"Open {display.path(page)} in a browser." for page in pages),
    ]
