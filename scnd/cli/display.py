"""What the commands print."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from scnd.models import get_model
from scnd.report.answer import headline
from scnd.report.solved import expected_costs
from scnd.results.check import Check
from scnd.results.greenfield import Greenfield
from scnd.results.network import Network
from scnd.results.result import PAGE, Result
from scnd.search.record import Progress


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None]]:
    """A line that updates in place on a terminal. In a log, only the notes."""
    if not sys.stderr.isatty():
        yield lambda progress: print(progress.note, file=sys.stderr) if progress.note else None
        return
    from rich.console import Console
    from rich.live import Live
    from rich.text import Text

    with Live(console=Console(stderr=True), transient=True, refresh_per_second=8) as live:

        def show(progress: Progress) -> None:
            if progress.note:
                live.console.print(Text(progress.note))
            live.update(
                Text(
                    f"{progress.seconds:6.1f} s   best plan {_money(progress.objective)}   "
                    f"bound {_money(progress.bound)}   gap {_percent(progress.gap)}"
                )
            )

        yield show


def print_result(result: Result, folder: Path, has_report: bool) -> None:
    print(f"{result.status}: {result.message}")
    if result.objective is not None:
        print("".join(f"\n  {line}" for line in headline(result._solved()).lines), end="\n\n")
        print(f"  {result.goal:<8}{_money(result.objective)}")
    if result.status != "infeasible":
        print(f"  bound   {_money(result.bound)}\n  gap     {_percent(result.gap)}")
    print(f"  seconds {result.seconds:.2f}\nWritten to {folder}")
    if has_report:
        print(f"Open {folder / PAGE} in a browser.")


def print_greenfield(placed: Greenfield, folder: Path) -> None:
    from scnd.report.greenfield import lines

    for warning in placed.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    print(placed.summary["message"])
    print("".join(f"\n  {line}" for line in lines(placed.summary, placed.tables)), end="\n\n")
    print(f"  {'sites':>5}{'weight x distance':>24}{'mean distance':>16}")
    for count, total, mean in placed.tables["curve"].select("sites", "objective", "mean_distance").rows():
        print(f"  {count:>5}{_money(total):>24}{_money(mean):>16}")
    print(f"Written to {folder}\nOpen {folder / PAGE} in a browser.")


def print_network(network: Network) -> None:
    if network._lacking:
        print(f"The input was read as a {network.model} network, but cannot be solved yet.")
    else:
        print(f"The input is a valid {network.model} network.")
    for name, table in network.tables.items():
        print(f"  {name:<12}{table.height:>10,} rows")


def print_check(findings: Check, model: str) -> None:
    print("The plan meets every constraint." if findings.feasible else "The plan breaks these constraints:")
    for violation in findings.violations:
        print(f"  {violation}")
    totals = dict(expected_costs(findings.costs, "kind").iter_rows())
    for kind, amount in totals.items():
        print(f"  {kind:<16}{_money(amount):>22}")
    # A model of costs has sales only in a network with prices, whose objective is a profit.
    goal = "profit" if "sales" in totals else get_model(model).goal
    label = f"expected {goal}" if "outcome" in findings.costs else goal
    print(f"{label:<18}{_money(findings.objective):>22}")
    for warning in findings.warnings:
        print(f"Warning: {warning}", file=sys.stderr)


def _money(amount: float | None) -> str:
    return "none" if amount is None else f"{amount:z,.2f}"


def _percent(fraction: float | None) -> str:
    return "unknown" if fraction is None else f"{100 * fraction:.3f} %"
