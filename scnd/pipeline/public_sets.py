"""Finds public instances and their published values in the user's folder. See docs/benchmarks.md."""

import csv
import math
import re
from dataclasses import dataclass
from pathlib import Path

from scnd.pipeline.config.keys import PublicSets
from scnd.pipeline.config.problems import ConfigError
from scnd.pipeline.experiments import select
from scnd.pipeline.sources import Sources

# A set's folder: its format, its model and its files' suffix.
SETS = {
    "sscflp_holmberg": ("holmberg", "location_inventory", ""),
    "sscflp_diaz_fernandez": ("diaz-fernandez", "location_inventory", ""),
    "orlib_cap": ("orlib-cap", "production_distribution", ".txt"),
    "tscflp_fernandes": ("fernandes", "production_distribution", ".txt"),
    "pmed": ("pmed", "supply_chain", ".txt"),
    "avella_tbed1": ("avella", "supply_chain", ".plc"),
    "mauri2021": ("mauri", "supply_chain", ".txt"),
    "fctp": ("fctp", "supply_chain", ".FCTP"),
}


@dataclass(frozen=True)
class PublicInstance:
    set: str
    name: str
    model: str
    format: str
    file: Path
    options: dict[str, float]  # the format's own
    tags: dict[str, str]


def public_instances(public: PublicSets, sources: Sources) -> list[PublicInstance]:
    if public.folder is None:
        return []
    folder = sources.find(public.folder)
    listed = {
        f"{name}/{each.name}": each
        for name in SETS
        if (folder / name).is_dir()
        for each in _read_set(folder / name)
    }
    if not listed:
        raise _problem("folder", f"{folder} holds no instance of {', '.join(SETS)}")
    for pattern in public.instances:
        if not select(list(listed), [pattern]):
            raise _problem("instances", f"no SET/INSTANCE in {folder} matches {pattern!r}")
    if not public.instances:
        raise _problem("instances", "give at least one pattern, or no folder")
    return [listed[key] for key in select(list(listed), public.instances)]


def _read_set(folder: Path) -> list[PublicInstance]:
    values = folder / "optima.csv"
    try:
        with values.open(encoding="utf-8-sig", newline="") as lines:
            return [_instance(folder, row) for row in csv.DictReader(lines, restval="")]
    except OSError as error:
        raise _problem("folder", f"cannot read {values}: {error.strerror}") from None
    except KeyError as error:
        raise _problem("folder", f"{values} has no column {error}") from None
    except (ValueError, csv.Error) as error:
        raise _problem("folder", f"{values}: {error}") from None


def _instance(folder: Path, row: dict[str, str]) -> PublicInstance:
    format, model, suffix = SETS[folder.name]
    name, value = row["instance"], float(row["value"])
    if not re.fullmatch(r"\w[\w.-]*", name) or not 0 < value < math.inf:
        raise ValueError(f"{name!r} needs a plain name and a value above 0")
    stem, options = name, {}
    # One file serves several instances, whose names give the capacity.
    if format == "orlib-cap" and (sized := re.fullmatch(r"(.+)_(\d+)", name)):
        stem, options = sized[1], {"capacity": float(sized[2])}
    if format == "avella" and row.get("sourcing") == "single":
        name, options = f"{name}_single", {"single_source": True}
    file, packed = folder / (stem + suffix), folder / f"{stem}{suffix}.gz"
    file = packed if packed.exists() and not file.exists() else file
    tags = {"set": folder.name, "published": repr(value), "kind": row["kind"]}
    return PublicInstance(folder.name, name, model, format, file, options, tags)


def _problem(key: str, cause: str) -> ConfigError:
    return ConfigError([f"benchmark.public.{key}: {cause}"])
