"""Commands and their arguments."""

import itertools
import json
import os
import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import scnd
from scnd.cli import signals
from scnd.cli.study_folder import add_study_commands
from scnd.cli.version import version_option
from scnd.cores import cap_libraries
from scnd.errors import ScndError
from scnd.files import (
    FileInTheWayError,
    cannot_write,
    edited_files,
    new_folder,
    refuse_to_overwrite,
    writing_to,
)
from scnd.models import MODELS

if TYPE_CHECKING:
    from scnd.results.network import Network
    from scnd.results.result import Result
    from scnd.search.record import Progress

PLAN_BREAKS_RULES, BAD_INPUT = 1, 2
_EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "no_plan": 4}

app = typer.Typer(
    help="Supply chain network design: checked plans with proven gaps.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

Input = Annotated[
    Path, typer.Argument(metavar="INPUT", help="A workbook, or a folder of CSV or Parquet tables.")
]
ModelName = Annotated[str, typer.Argument(metavar="MODEL", help=f"One of {', '.join(MODELS)}.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write to.")]
Threads = Annotated[int | None, typer.Option(help="Default: all cores, within a container's quota.")]
Seed = Annotated[int, typer.Option(help="For the method's random choices.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="SETTING=VALUE", help="Override a setting; repeatable.")
]


@app.command()
def solve(
    context: typer.Context,
    source: Input,
    out: Out,
    method: Annotated[str, typer.Option(help="auto, exact, or one of the papers' methods.")] = "auto",
    solver: Annotated[str, typer.Option(help="auto, gurobi, highs or scip.")] = "auto",
    time_limit: Annotated[float, typer.Option(help="Seconds.")] = 60.0,
    gap: Annotated[
        float, typer.Option(help="Stop at this proven gap, a fraction; 0 asks for proof.")
    ] = 0.001,
    threads: Threads = None,
    seed: Seed = 0,
    settings: Settings = None,
    option: Annotated[
        list[str] | None, typer.Option(metavar="NAME=NUMBER", help="An option of the method; repeatable.")
    ] = None,
    alternatives: Annotated[
        int,
        typer.Option(metavar="K", help="Also list the K best designs; each further one gets the time limit."),
    ] = 0,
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
    from scnd.search.supervisor import head_start

    context.with_resource(head_start(compiled=method != "exact"))
    options = {name: _value(name, text) for name, text in _pairs("--option", option).items()}
    limits: dict[str, Any] = {"solver": solver, "time_limit": time_limit, "gap": gap, "threads": threads}
    limits |= {"seed": seed, "options": options, "alternatives": alternatives}
    if batch:
        cap_libraries(threads)
        from scnd.pipeline.runs import solve_in_batch

        return solve_in_batch(_load(source, settings), out, keep_failure, method=method, **limits)
    from scnd.cli.display import live_progress, print_result
    from scnd.results.result import Interrupted, result_files

    network = _load(source, settings)
    _require_room(out, source, result_files(network.model, report))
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


@app.command()
def check(
    source: Input,
    plan: Annotated[
        Path | None, typer.Argument(metavar="[PLAN_DIR]", help="A folder that solve wrote, or its plan.xlsx.")
    ] = None,
    settings: Settings = None,
) -> None:
    """Validate the input; with a plan, test every constraint and price it. Exits 1 if it breaks one."""
    from scnd.cli.display import print_check, print_network
    from scnd.results.result import WORKBOOK

    network = _load(source, settings)
    if plan and WORKBOOK in edited_files(plan):
        print(
            f"Warning: this tests the folder's tables. To test your edits, name {plan}/{WORKBOOK}.",
            file=sys.stderr,
        )
    findings = scnd.check(network, plan)
    if findings is None:
        print_network(network)
        return
    print_check(findings, network.model)
    raise typer.Exit(0 if findings.feasible else PLAN_BREAKS_RULES)


@app.command()
def greenfield(
    source: Input,
    out: Out,
    sites: Annotated[str | None, typer.Option(metavar="N", help="How many, or a range such as 2-8.")] = None,
    within: Annotated[
        float | None,
        typer.Option(metavar="DISTANCE", help="In place of --sites: the fewest that are so near."),
    ] = None,
    share: Annotated[
        float | None, typer.Option(help="Of demand that must be within reach, such as 0.95. Default: all.")
    ] = None,
    time_limit: Annotated[float, typer.Option(help="Seconds.")] = 30.0,
    threads: Threads = None,
    seed: Seed = 0,
    settings: Settings = None,
) -> None:
    """Place warehouses anywhere, as near to the demand as can be found."""
    from scnd.cli.display import print_greenfield
    from scnd.results.greenfield import FILES

    _require_room(out, source, FILES)
    limits: dict[str, Any] = {"time_limit": time_limit, "threads": threads, "seed": seed}
    placed = scnd.greenfield(
        source, sites, within=within, share=share, settings=_pairs("--set", settings), **limits
    )
    signals.finish_undisturbed()
    placed.write(out)
    print_greenfield(placed, out)


@app.command()
def template(
    words: Annotated[
        list[str],
        typer.Argument(
            metavar="[MODEL] PATH",
            help=f"MODEL is one of {', '.join(MODELS)}; the first is the default. "
            "PATH is NAME.xlsx, or a folder for CSV files.",
        ),
    ],
    minimal: Annotated[bool, typer.Option("--minimal", help="Only sites, demand and rates.")] = False,
) -> None:
    """Write a small filled-in network to edit. It never replaces a file."""
    from scnd.templates import write_template

    if len(words) > 2 or (words[0] in MODELS and len(words) == 1):
        raise ScndError("template takes a PATH, or a MODEL and a PATH, as in: scnd template network.xlsx")
    model, path = [MODELS[0], *words][-2:]
    write_template(model, Path(path), minimal)
    print(f"Written to {path}. Its business figures are made up: replace them with your own.")


@app.command()
def generate(
    model: ModelName,
    class_name: Annotated[
        str, typer.Argument(metavar="CLASS", help="One from the model's page in the manual.")
    ],
    out: Out,
    seed: Annotated[int, typer.Option(help="Each seed gives another network.")] = 1,
    parameter: Annotated[
        list[str] | None, typer.Option(metavar="NAME=NUMBER", help="One of the generator's; repeatable.")
    ] = None,
    settings: Settings = None,
) -> None:
    """Write a test instance of one of the model's classes, as Parquet tables."""
    parameters = {name: _value(name, text) for name, text in _pairs("--parameter", parameter).items()}
    network = scnd.generate(model, class_name, seed, **parameters)
    _write_network(scnd.load(network.tables, _pairs("--set", settings)) if settings else network, out)


@app.command("import")
def import_file(
    format: Annotated[
        str,
        typer.Argument(
            metavar="FORMAT",
            help="pmed, avella, mauri, fctp, tsplib, holmberg, diaz-fernandez, orlib-cap or fernandes.",
        ),
    ],
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file as it was published, or gzipped.")],
    out: Out,
    capacity: Annotated[
        float | None, typer.Option(help="For orlib-cap: every plant's capacity. capa, capb and capc need it.")
    ] = None,
    settings: Settings = None,
) -> None:
    """Write a public benchmark file as Parquet tables."""
    from scnd.importers import read

    options = {} if capacity is None else {"capacity": capacity}
    _write_network(scnd.load(read(format, file, **options), _pairs("--set", settings)), out)


add_study_commands(app)
app.callback()(version_option)


def _require_room(out: Path, source: Path, files: set[str]) -> None:
    """Before the search, rather than after it."""
    from scnd.tables.storage import SUMMARY

    if os.path.realpath(out) == os.path.realpath(source):
        raise ScndError(f"cannot write to {out}: it is the input. Choose another folder.")
    refuse_to_overwrite(out, files, SUMMARY)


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


def _write_network(network: "Network", out: Path) -> None:
    from scnd.tables.reading.sources import table_files

    # A second file for a table would leave the user's own network unreadable.
    with writing_to(out):
        files = table_files(out) if out.is_dir() else []
    if twins := [f.name for f in files if f.stem.lower() in network.tables and f.suffix != ".parquet"]:
        raise cannot_write(out, f"it holds another network's {', '.join(twins)}. Choose another folder.")
    signals.finish_undisturbed()
    with new_folder(out) as folder:
        network.write(folder)
    print(f"Written to {out}")


def _load(source: Path, settings: list[str] | None) -> "Network":
    network = scnd.load(source, _pairs("--set", settings))
    for warning in network.warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    return network


def _pairs(flag: str, texts: list[str] | None) -> dict[str, str]:
    pairs = {}
    for text in texts or []:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise ScndError(f"{flag} takes NAME=VALUE, not '{text}'")
        pairs[name.strip()] = value.strip()
    return pairs


def _value(name: str, text: str) -> Any:
    """A number, or any value as JSON spells it."""
    for read in (json.loads, float):
        with suppress(ValueError):
            return read(text)
    raise ScndError(f"{name} must be a number, not '{text}'")
