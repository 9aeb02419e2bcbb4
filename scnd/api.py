"""The public functions."""

import math
import os
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from importlib import import_module
from numbers import Integral, Real
from pathlib import Path
from typing import Any

from scnd.cores import usable_cores
from scnd.errors import InputError, Problem, ScndError
from scnd.files import replace_file
from scnd.fingerprint import own_hash
from scnd.models import MODELS, get_model, is_own_method
from scnd.models.common.answers import Answers
from scnd.models.common.generating import checked_parameter
from scnd.own import method as own_method
from scnd.own.source import require_file
from scnd.results.check import Check, cost_table, pricing_warnings, read_plan
from scnd.results.conclude import conclude, with_answers
from scnd.results.greenfield import Greenfield
from scnd.results.network import Network
from scnd.results.result import Interrupted, Result
from scnd.search import enclosing
from scnd.search.limits import DEFAULT_GAP, Limits
from scnd.search.process import Job
from scnd.search.record import Progress
from scnd.search.supervisor import supervise
from scnd.solvers import SOLVERS
from scnd.tables.load import load_dataset, open_source
from scnd.tables.reading.sources import Source
from scnd.tables.schema import ROW
from scnd.tables.spelling import require_choice


def load(source: Source, settings: Mapping[str, object] | None = None) -> Network:
    """Read a workbook, a folder of tables, or a dict of data frames. `settings` override the input's own.

    Raises `InputError`, which lists every mistake.
    """
    given = open_source(source, MODELS, settings or {})
    model = get_model(given.model).module("schema")
    data = load_dataset(given, model.SCHEMA)
    arrays = model.build(data)
    data.findings.raise_errors()
    tables = {name: frame.drop(ROW) for name, frame in data.frames.items()}
    conventions = replace(given.conventions, renamings=(), period_length=None)  # a plan has our labels
    warnings = data.findings.listed_warnings()
    name, cities, lacking = _name_of(source), data.cities.matched, tuple(data.findings.deferred)
    return Network(data.schema.model, tables, warnings, arrays, conventions, name, cities, lacking)


def solve(
    network: Network | Source,
    method: str | os.PathLike[str] = "auto",
    *,
    solver: str = "auto",
    time_limit: float = 60.0,
    gap: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    options: Mapping[str, Any] | None = None,
    alternatives: int = 0,
    start: Result | Source | None = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Search for the best plan until `gap` is proven or `time_limit` seconds have passed.

    Without a `gap` it is 0.001, and `auto` and `exact` go on for a moment towards the optimum.
    An infeasible network or a fruitless search is a `Result` too; see its `status`.
    `alternatives` asks for a table of that many of the best designs, the plan's included.
    `method` may name a Python file of your own. The result is never worse than the plan `start`.
    """
    network = _solvable(network)
    started = time.monotonic()
    model = get_model(network.model)
    method = os.fspath(method) if isinstance(method, os.PathLike) else method
    file = require_file(method) if is_own_method(method) else None
    if file is None:
        require_choice("method", method, model.method_names)
    require_choice("solver", solver, ("auto", *SOLVERS))
    # The papers' methods stop by their own rules, and a user's method budgets its inner solves itself.
    goes_on = gap is None and method in ("auto", "exact") and not enclosing.current
    gap = DEFAULT_GAP if gap is None else gap
    _require("gap", gap, isinstance(gap, Real) and 0 <= gap < math.inf, "a fraction, 0 or above")
    limits = _limits(time_limit, threads, seed)
    _require(
        "alternatives",
        alternatives,
        isinstance(alternatives, Integral) and 0 <= alternatives <= 100,
        "from 0 to 100",
    )
    if alternatives and not model.has_questions:
        raise ScndError(f"alternatives are for supply_chain networks, and this one is {model.name}")
    if alternatives and file:
        raise ScndError("alternatives need the method auto or exact")
    # A run without options is spared the tenth of a second that pydantic takes to load.
    options = model.describe(method).checked(options) if options else {}
    limits = replace(limits, gap=float(gap), solver=solver, options=options)
    limits = enclosing.current.confine(limits) if enclosing.current else limits
    provenance: dict[str, Any] = {"method_hash": own_hash(file)} if file else {}
    first, warnings = (None, ()) if start is None else _checked_start(network, start)
    provenance |= {"start_objective": first[0]} if first else {}
    job = Job(
        own_method.OwnMethod(file, network, options) if file else model.methods[method],
        model.module_name("plan"),
        network._arrays,
        model.maximises(network._arrays),
        replace(limits, options={}) if file else limits,  # a user's options mean nothing to our search
        start=first,
        stand_in=model.methods.get("exact") if method == "auto" and limits.may_hand_over else None,
        goes_on=goes_on,
    )
    tell, answers = on_progress or (lambda _: None), Answers()
    record = supervise(job, started, tell)
    # A solve within a user's method has no time to spare for questions that it did not ask.
    if model.has_questions and record.stopped_by != "interrupt" and (alternatives or not enclosing.current):
        asked_at = time.monotonic()
        left = limits.time_limit + record.compile_seconds - (asked_at - started)
        answers = model.module("questions.asking").answer(job, method, record, int(alternatives), left, tell)
        started += (
            0.0 if answers.has_better_plan else time.monotonic() - asked_at
        )  # `seconds` ends at the plan
    answers.notes += [f"Warning: the start's {warning}." for warning in warnings]
    result = with_answers(conclude(network, model, method, limits, record, started), answers)
    result.provenance.update(provenance)
    if record.stopped_by == "interrupt" or answers.is_interrupted:
        raise Interrupted(result)
    return result


def greenfield(
    source: Network | Source,
    sites: int | str | Iterable[int] | None = None,
    *,
    within: float | None = None,
    share: float | None = None,
    time_limit: float = 30.0,
    threads: int | None = None,
    seed: int = 0,
    settings: Mapping[str, object] | None = None,
) -> Greenfield:
    """Place warehouses anywhere, for the least sum of demand's weight x distance to the nearest.

    Give their number or a range, or else ask for the fewest that have `share` (all) of demand `within` reach.
    """
    results = import_module("scnd.results.siting")  # by name, so that no solve's hash of code includes it
    limits = _limits(time_limit, threads, seed)
    if (sites is None and within is None) or (sites is not None and share is not None):
        raise ScndError("give either sites, or within and share")
    _require(
        "within",
        within,
        within is None or (isinstance(within, Real) and 0 < within < math.inf),
        "a distance above 0",
    )
    _require(
        "share",
        share,
        share is None or (isinstance(share, Real) and 0 < share <= 1),
        "a fraction above 0, such as 0.95",
    )
    counts = [] if sites is None else results.site_counts(sites)
    given = open_source(source.tables if isinstance(source, Network) else source, MODELS, settings or {})
    if given.model != "supply_chain":
        raise ScndError(f"greenfield takes a supply_chain input, and this one's model is {given.model}")
    model = get_model(given.model)
    # Orders may name the warehouses that ship them before the input lists any.
    data = load_dataset(given, model.module("schema").SCHEMA, without="current_flows")
    market = model.module("greenfield.market").read_market(data)
    placed: Greenfield = results.place_sites(
        market, counts, within and float(within), float(share or 1), limits
    )
    # That the input has no facility is just why it is here.
    warnings = tuple(each for each in data.findings.listed_warnings() if each.column != "role")
    return replace(
        placed, warnings=warnings, _name=source._name if isinstance(source, Network) else _name_of(source)
    )


def check(network: Network | Source, plan: Result | Source | None = None) -> Check | None:
    """Validate a network; given a plan, also test every constraint and price it."""
    network = _loaded(network)
    if plan is None:
        return None
    read, warnings = read_plan(network, plan.tables if isinstance(plan, Result) else plan)
    verdict = get_model(network.model).module("plan").check(network._arrays, read)
    warnings += pricing_warnings(verdict)
    return Check(verdict.objective, tuple(verdict.violations), cost_table(verdict), warnings)


def export(network: Network | Source, file: str | os.PathLike[str]) -> None:
    """Write the model that `exact` solves, as an .lp or an .mps file."""
    path = Path(file)
    if path.suffix.lower() not in (".lp", ".mps"):
        raise ScndError(f"the file's name must end in .lp or .mps, and {path} does not")
    network = _solvable(network)
    model, arrays = get_model(network.model), network._arrays
    writing = import_module("scnd.solvers.writing")  # by name, so that no solve's hash of code includes it
    writer = writing.Writer(model.module("labelled").labelled(arrays), model.maximises(arrays))
    lines = writer.lp() if path.suffix.lower() == ".lp" else writer.mps()
    with replace_file(path) as aside, aside.open("w", encoding="ascii", newline="\n") as stream:
        stream.writelines(f"{line}\n" for line in lines)


def generate(model: str, class_name: str, seed: int = 1, **parameters: Any) -> Network:
    """A test instance of one of the papers' classes. It depends on these arguments alone."""
    found = get_model(model)
    require_choice(f"class of {model}", class_name, found.classes)
    _require_seed(seed)
    generator = found.module("generate").generate
    parameters = {name: checked_parameter(generator, name, value) for name, value in parameters.items()}
    return load(generator(class_name, seed, **parameters))


def warm_up(model: str, method: str) -> None:
    """Compile a method's hot loops now, so that later runs find them in the cache."""
    if is_own_method(method):
        return own_method.warm_up(require_file(method))
    module = get_model(model).module(method)
    if hasattr(module, "warm_up"):
        module.warm_up()


def _checked_start(network: Network, start: Result | Source) -> tuple[tuple[float, Any], tuple[Problem, ...]]:
    """Its objective and plan, and the warnings on how it was read."""
    if isinstance(start, Result) and start.objective is None:
        raise ScndError(f"the start has no plan: its status is {start.status}")
    try:
        plan, warnings = read_plan(network, start.tables if isinstance(start, Result) else start)
    except InputError as error:
        raise InputError(
            replace(each, table=f"the start's {each.table}") for each in error.problems
        ) from None
    verdict = get_model(network.model).module("plan").check(network._arrays, plan)
    if not verdict.feasible:
        raise ScndError("\n  ".join(["the start breaks these constraints:", *map(str, verdict.violations)]))
    return (verdict.objective, plan), warnings


def _name_of(source: Source) -> str:
    if not isinstance(source, str | os.PathLike):
        return ""
    path = Path(source).resolve()
    return path.name if path.is_dir() else path.stem


def _loaded(network: Network | Source) -> Network:
    return network if isinstance(network, Network) else load(network)


def _solvable(network: Network | Source) -> Network:
    network = _loaded(network)
    if network._lacking:
        raise InputError(network._lacking)
    return network


def _limits(time_limit: float, threads: int | None, seed: int) -> Limits:
    threads = usable_cores() if threads is None else threads
    _require("time_limit", time_limit, isinstance(time_limit, Real) and time_limit > 0, "a number above 0")
    _require("threads", threads, isinstance(threads, Integral) and 1 <= threads <= 1024, "from 1 to 1024")
    _require_seed(seed)
    return Limits(float(time_limit), threads=int(threads), seed=int(seed))


def _require(name: str, value: object, holds: bool, wanted: str) -> None:
    if not holds:
        raise ScndError(f"{name} must be {wanted}, not {value!r}")


def _require_seed(seed: int) -> None:
    _require(
        "seed", seed, isinstance(seed, Integral) and 0 <= seed < 2**31, "a whole number from 0 to 2^31 - 1"
    )
