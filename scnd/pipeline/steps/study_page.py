"""Sets one study in an HTML page of its own, which links to the reports of its plans."""

from pathlib import Path

from scnd.files import replace_file
from scnd.pipeline import paths
from scnd.pipeline.runs import read_solved
from scnd.pipeline.studies.scenarios import TODAY
from scnd.report.study import sentences
from scnd.report.study.page import Entry, render_study
from scnd.results.result import PAGE
from scnd.tables.storage import read_stored_json, read_stored_table


def run(
    experiment: str,
    title: str,
    instances: list[str],
    tables: list[str],
    threads: int,
    greenfield: str | None = None,
) -> None:
    """`instances` are the scenarios' folders, the baseline's first."""
    out, entries = paths.STUDY_PAGE.format(experiment=experiment), []
    for instance in instances:
        folder = paths.PLAN_PAGE.format(experiment=experiment, instance=instance)
        facts = read_stored_json(Path(folder, paths.OUTLINE_FILE))
        if facts["edits"]:
            said = (
                " ".join(sentences.changes(facts["edits"]))
                or "The baseline's network, solved in another way."
            )
        else:
            said, baseline = "The input as it stands.", read_solved(facts["network"], facts["run"], title)
        entries.append(Entry(facts["scenario"], said, facts.get("plan"), paths.link(out, f"{folder}/{PAGE}")))
        if "today" in facts:
            entries.append(
                Entry(TODAY, "What is shipped now, as current_flows lists it.", facts["today"], None)
            )
    compared = {
        name.removeprefix(f"{experiment}_"): read_stored_table(paths.TABLE.format(table=name) + ".parquet")
        for name in tables
    }
    page = render_study(
        title, baseline, entries, compared, greenfield and paths.link(out, f"{greenfield}/{PAGE}")
    )
    with replace_file(Path(out)) as aside:
        aside.write_text(page, encoding="utf-8")
