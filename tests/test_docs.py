"""The manual: its commands run, its links lead somewhere, and its generated page is current."""

import os
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from scnd.models import MODELS, get_model
from scnd.templates import reference
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

# How a command starts, and why it is left out.
NOT_RUN = {
    "./run": ".ci/run runs it, on one machine and on Slurm",
    "scnd run": "tests/test_install.py runs it from a wheel",
    "pip install .": "tests/test_install.py installs a wheel",
    "source .venv/bin/activate": "the environment is on PATH already",
    ".venv/bin/uv pip install": "needs a package index",
    "uv pip compile": "needs a package index",
    "cp -r profiles/slurm": "sets up a scheduler that we do not have",
}
# Stands in for the OR-Library's file, which the reader downloads.
CAPA = "2 1\ncapacity 10\ncapacity 20\n5 30 40\n"


def name(page):
    return page.relative_to(ROOT).as_posix()


def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))


def blocks(page):
    """Language, code, and the output shown straight after it, in which `...` skips lines."""
    found = tokens(page)
    for token, after in zip(found, [*found[1:], None], strict=True):
        if token.type == "fence" and token.info in ("sh", "python"):
            shown = after.content if after and after.info == "text" else ""
            yield token.info, token.content.replace("\\\n", ""), shown


def steps(page):
    for language, code, shown in blocks(page):
        if language == "python":
            yield [sys.executable, "-c", code], shown
        elif lines := [line for line in code.splitlines() if not line.startswith(tuple(NOT_RUN))]:
            yield ["sh", "-ec", "\n".join(lines)], shown


def links(page):
    for token in tokens(page):
        for child in token.children or ():
            target = urlsplit(child.attrs.get("href") or child.attrs.get("src") or "")
            if not target.scheme and (target.path or target.fragment):
                path = (page.parent / unquote(target.path)).resolve() if target.path else page
                yield path, unquote(target.fragment)


def anchors(page):
    found = tokens(page)
    headings = [found[i + 1].content for i, token in enumerate(found) if token.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=name)
def test_the_commands_work_word_for_word(page, tmp_path):
    (tmp_path / "resources").symlink_to(ROOT / "resources")
    (tmp_path / "capa.txt").write_text(CAPA)
    activated = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for command, shown in steps(page):
        done = subprocess.run(command, cwd=tmp_path, env=activated, capture_output=True, text=True)
        output = done.stdout + done.stderr
        assert done.returncode == (2 if shown.startswith("Error") else 0), f"{command[-1]}\n{output}"
        assert "Warning" not in output
        for part in shown.split("...\n"):
            assert part in output


def test_every_command_that_is_left_out_is_still_in_the_manual():
    lines = [line for page in PAGES for _, code, _ in blocks(page) for line in code.splitlines()]
    assert [start for start in NOT_RUN if not any(line.startswith(start) for line in lines)] == []


def test_no_block_escapes_under_another_language():
    languages = {token.info for page in PAGES for token in tokens(page) if token.type == "fence"}
    assert not languages & {"bash", "shell", "console", "py", "python3"}, "mark commands as sh or python"


def test_links_and_anchors_resolve():
    broken = [
        f"{name(page)}: {os.path.relpath(path, ROOT)}#{anchor}"
        for page in PAGES
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert broken == []


def test_the_readme_lists_every_path_and_each_path_its_pages():
    readme, *pages = PAGES
    for page in pages:
        index = page.with_name("README.md")
        if page == index or not index.exists():
            index = readme
        assert page.resolve() in {path for path, _ in links(index)}, f"{name(index)} lacks {name(page)}"


def test_the_pages_that_code_names_exist():
    files = [ROOT / "Snakefile"] + [
        file
        for folder in ("config", "profiles", "resources", "scnd", "workflow")
        for file in (ROOT / folder).rglob("*")
        if file.suffix in (".py", ".yaml", ".md", ".sql", ".smk")
    ]
    missing = [
        f"{name(file)}: {page}"
        for file in files
        for page in re.findall(r"\bdocs/[\w/-]+\.md", file.read_text(encoding="utf-8"))
        if not (ROOT / page).exists()
    ]
    assert missing == []


def test_the_page_of_input_tables_is_current():
    written = (ROOT / "docs" / "planning" / "tables.md").read_text(encoding="utf-8")
    assert written == reference.page(), f"The page is stale. Renew it: {reference.RENEW}"


def test_every_input_column_is_described():
    for model in MODELS:
        schema = get_model(model).module("schema").SCHEMA
        columns = [*schema.settings, *(each for table in schema.tables for each in table.columns.values())]
        assert [column.name for column in columns if not column.doc] == []
