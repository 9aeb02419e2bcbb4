"""Copies the workflow into the wheel, where `scnd.resources` looks for it."""

from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

BUNDLED = ("Snakefile", "config", "profiles", "resources", "workflow")


class BundleWorkflow(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # A `force-include` in pyproject.toml would leave a stale copy in an editable install too.
        if version != "editable":
            build_data["force_include"].update({name: f"scnd/_bundled/{name}" for name in BUNDLED})
