"""Finds the files that ship with the code: example networks, printed tables and the workflow."""

from pathlib import Path


def project_root() -> Path:
    """The folder that holds `resources/`: the checkout, or its copy inside an installed package."""
    package = Path(__file__).resolve().parent
    # The copy is tested first, since site-packages may hold some other project's `resources`.
    bundled = package / "_bundled"
    return bundled if (bundled / "resources").is_dir() else package.parent


def snakefile() -> Path:
    """The workflow, for `include:` and `module` in a Snakefile of your own."""
    return project_root() / "Snakefile"
