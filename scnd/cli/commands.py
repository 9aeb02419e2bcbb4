"""Commands and their arguments."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import scnd
from scnd.cli import signals
from scnd.cli.arguments import (
    Input,
    ModelName,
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
from scnd.cli.solve import solve
from scnd.cli.study_folder import add_study_commands
from scnd.cli.version import version_option
from scnd.errors import ScndError
from scnd.files import (
    cannot_write,
    new_folder,
    writing_to,
)
from scnd.models import MODELS

if TYPE_CHECKING:
    from scnd.results.network import Network

PLAN_BREAKS_RULES, BAD_INPUT = 1, 2

app = typer.Typer(
    help="Supply chain network design: checked plans with proven gaps.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

app.command()(solve)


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

    network = load_input(source, settings)
    warn_of_edits(plan, "test")
    findings = scnd.check(network, plan)
    if findings is None:
        print_network(network)
        return
    print_check(findings, network.model)
    raise typer.Exit(0 if findings.feasible else PLAN_BREAKS_RULES)


@app.command()
def export(
    source: Input,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Its name ends in .lp or .mps.")],
    settings: Settings = None,
) -> None:
    """Write the model that the method exact solves, for any solver to read."""
    from scnd import api

    api.export(load_input(source, settings), file)
    print(f"Written to {file}")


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

    require_room(out, source, FILES)
    limits: dict[str, Any] = {"time_limit": time_limit, "threads": threads, "seed": seed}
    placed = scnd.greenfield(
        source, sites, within=within, share=share, settings=pairs("--set", settings), **limits
    )
    signals.finish_undisturbed()
    with new_folder(out) as folder:
        placed.write(folder)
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
    parameters = {name: value_of(name, text) for name, text in pairs("--parameter", parameter).items()}
    network = scnd.generate(model, class_name, seed, **parameters)
    _write_network(scnd.load(network.tables, pairs("--set", settings)) if settings else network, out)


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
    _write_network(scnd.load(read(format, file, **options), pairs("--set", settings)), out)


add_study_commands(app)
app.callback()(version_option)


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
