"""The command `solve`."""

import itertools
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import scnd
from scnd.cli import signals
from scnd.cli.arguments import (
    Input,
    Out,
    Seed,
    Settings,
    Threads,
    load_input,
    pairs,
    require_room,
    value_of,
    warn_of_edits,
)
from scnd.cores import cap_libraries
from scnd.errors import ScndError
from scnd.files import (
    FileInTheWayError,
)
from scnd.models import is_own_method

if TYPE_CHECKING:
    from scnd.results.result import Result
    from scnd.search.record import Progress

_EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "no_plan": 4}


def solve(
    context: typer.Context,
    source: Input,
    out: Out,
    method: Annotated[
        str, typer.Option(help="auto, exact, one of the papers' methods, or a file of your own, NAME.py.")
    ] = "auto",
    solver: Annotated[str, typer.Option(help="auto, gurobi, highs or scip.")] = "auto",
    time_limit: Annotated[float, typer.Option(help="Seconds.")] = 60.0,
    gap: Annotated[
        float | None,
        typer.Option(
            help="Stop at this proven gap, a fraction; 0 asks for proof.",
            show_default="0.001, and a moment more for the optimum",
        ),
    ] = None,
    threads: Threads = None,
    seed: Seed = 0,
    settings: Settings = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="An option of the method; repeatable.")
    ] = None,
    alternatives: Annotated[
        int,
        typer.Option(metavar="K", help="Also list the K best designs; each further one gets the time limit."),
    ] = 0,
    start: Annotated[
        Path | None,
        typer.Option(metavar="PLAN", help="A plan's folder or workbook; the result is never worse."),
    ] = None,
    report: Annotated[bool, typer.Option(help="Also write report.html and plan.xlsx.")] = True,
    batch: Annotated[
        bool,
        typer.Option(
            "--batch",
            help="For a workflow's rule: no report, and a run without a plan is a result that exits with 0. "
            "A crash or an interrupt writes nothing.",
        ),
    ] = False,
    keep_failure: Annotated[
        bool,
        typer.Option("--keep-failure", help="With --batch: a crash or a solver's refusal is a result too."),
    ] = False,
) -> None:
    """Find a checked plan. Exits 0 with a plan, 2 on bad input, 3 if none exists, 4 if none was found."""
    from scnd.search import first_solve
    from scnd.search.limits import DEFAULT_GAP
    from scnd.search.pool import head_start

    if not (is_own := is_own_method(method)):
        context.with_resource(head_start(compiled=method != "exact"))
    options = {name: value_of(name, text, is_own) for name, text in pairs("--option", option).items()}
    limits: dict[str, Any] = {"solver": solver, "time_limit": time_limit, "gap": gap, "threads": threads}
    limits |= {"seed": seed, "options": options, "alternatives": alternatives, "start": start}
    if batch:
        cap_libraries(threads)
        context.with_resource(first_solve.forbidden())
        limits["gap"] = DEFAULT_GAP if gap is None else gap
        from scnd.pipeline.runs import solve_in_batch

        return solve_in_batch(load_input(source, settings), out, keep_failure, method=method, **limits)
    from scnd.cli.display import live_progress, print_result
    from scnd.results.result import Interrupted, result_files

    network = load_input(source, settings)
    warn_of_edits(start, "use")
    require_room(out, source, result_files(network.model, report))
    signals.stop_when_ready()
    with live_progress() as show:

        def follow(progress: "Progress") -> None:
            if signals.asked_to_stop():
                raise KeyboardInterrupt
            show(progress)

        try:
            result = scnd.solve(network, method, on_progress=follow, **limits)
        except Interrupted as interrupt:
            result = interrupt.result
    signals.finish_undisturbed()
    if result.stopped_by == "interrupt" and result.status == "no_plan":
        print("No plan had been found, so nothing was written.", file=sys.stderr)
        raise typer.Exit(signals.INTERRUPTED)
    try:
        report = _write_result(result, out, report)
    except FileInTheWayError as refusal:  # opened or edited during the search
        spare = _spare_folder(out)
        print_result(result, spare, _write_result(result, spare, report))
        # Still a failure, or a script would go on to read the earlier result.
        raise ScndError(f"{refusal}\nNothing in {out} was replaced. The new result is in {spare}.") from None
    print_result(result, out, report)
    raise typer.Exit(_EXIT_CODES[result.status])


def _write_result(result: "Result", out: Path, report: bool) -> bool:
    """Returns whether the report was written too."""
    try:
        result.write(out, report)
    except ScndError:
        raise
    except Exception as error:  # a fault in drawing must not cost the plan
        result.write(out, report := False)
        print(f"Warning: the report could not be made ({type(error).__name__}: {error}).", file=sys.stderr)
    return report


def _spare_folder(out: Path) -> Path:
    """A new name beside `out`, or inside it if it is the working folder or its parent is closed to us."""
    whole = out.resolve()
    parent = whole if whole == Path.cwd() or not os.access(whole.parent, os.W_OK) else whole.parent
    names = (parent / f"{whole.name}-{number}" for number in itertools.count(2))
    return next(name for name in names if not os.path.lexists(name))
