"""What a config means for the rules: its experiments and studies, and what is published of them."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml
from snakemake.utils import update_config

from scnd.pipeline.config.keys import Config
from scnd.pipeline.config.problems import ConfigError, refuse
from scnd.pipeline.sources import Sources
from scnd.pipeline.studies.as_written import as_written
from scnd.pipeline.validation import validate
from scnd.pipeline.wiring.inputs import Inputs
from scnd.pipeline.wiring.project import Project
from scnd.resources import project_root, snakefile
from scnd.tables.spelling import did_you_mean


def read_project(config: Mapping[str, Any], rules: Iterable[Any] = ()) -> Project:
    """`rules` are Snakemake's, which may make an input. Raises `ConfigError`."""
    sources = Sources(project_root())
    return Project(validate(config, sources), Inputs(sources, rules))


def project_of(workflow: Any, config: dict[str, Any]) -> Project:
    """For the Snakefile. It lays `config` over our defaults, in place.

    The `configfile` directive would not do: a module skips it, and in an `include` ours would win.
    """
    defaults = project_root() / "config" / "config.yaml"
    merged: dict[str, Any] = {}
    if not workflow.config_settings.replace_workflow_config:
        # Merging copies, so that sections which share a YAML anchor can then differ.
        update_config(merged, yaml.safe_load(defaults.read_text(encoding="utf-8")))
    update_config(merged, config)
    config.update(merged)
    if Path(workflow.main_snakefile).resolve() != snakefile().resolve():
        # The keys of the user's own rules are no mistakes, unless they look like ours.
        known = list(Config.model_fields)
        merged = {
            key: value for key, value in merged.items() if key in known or did_you_mean(str(key), known)
        }
    try:
        return read_project(as_written(merged, [defaults, *workflow.configfiles]), workflow.rules)
    except ConfigError as error:
        refuse(error)
