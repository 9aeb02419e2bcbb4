"""The real Snakemake, stopped in every way, and its steps on a full disk."""

import os
import shutil
import signal
from pathlib import Path

import pytest
import yaml

from scnd.files import UNFINISHED
from tests.interruptions.processes import ending, hanging_worker, is_gone, run, started, wait_until
from tests.pipeline.planned import plan
from tests.support import TINY_EXPANSION, write_csv

pytestmark = pytest.mark.slow

RUN = "results/runs/mine/tiny/exact"
CONFIG = {
    "experiments": {
        "mine": {
            "model": "expansion",
            "instances": {"tiny": {"input": "tiny"}},
            "methods": {"exact": {"solver": "highs"}},
            "tables": ["flows"],
        }
    }
}


def snakemake(folder):
    return "snakemake", "mine", "--cores", "2", "--directory", folder, "--configfile", folder / "own.yaml"


def study(folder):
    write_csv(TINY_EXPANSION, folder / "tiny")
    (folder / "own.yaml").write_text(yaml.safe_dump(CONFIG))
    (folder / "workflow/sql").mkdir(parents=True)
    (folder / "workflow/sql/flows.sql").write_text(
        "SELECT stopped_by, objective, flows.* FROM runs JOIN plan.flows USING (run) ORDER BY ALL"
    )
    return folder


def files(folder):
    results = folder / "results"
    return {str(path.relative_to(results)) for path in results.rglob("*")}


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory):
    folder = study(tmp_path_factory.mktemp("undisturbed"))
    code, said = run(*snakemake(folder))
    assert code == 0, said
    return folder


def test_after_every_kind_of_stop_a_plain_run_gives_the_same_tables(tmp_path, undisturbed):
    command, mark = snakemake(study(tmp_path)), tmp_path / "mark"
    for number in (signal.SIGKILL, signal.SIGINT, signal.SIGTERM):
        with started(*command, fault=f"hang {mark}") as process:
            worker = hanging_worker(mark, process)
            os.killpg(process.pid, number)
            process.communicate(timeout=200)
        wait_until(lambda worker=worker: is_gone(worker))
        assert process.returncode != 0
        assert not (tmp_path / RUN).exists()

    code, said = run(*command, fault="crash")
    assert (code, "Segmentation fault" in said, (tmp_path / RUN).exists()) == (1, True, False)

    assert run(*command, fault="kill summary.json")[0] == -signal.SIGKILL
    assert not (tmp_path / RUN).exists()
    assert run(*command, fault="kill tables/flows.csv")[0] == -signal.SIGKILL
    assert any(UNFINISHED in name for name in files(tmp_path))

    code, said = run(*command)
    assert (code, "rule solve" in said) == (0, False), said
    assert files(tmp_path) == files(undisturbed)
    for suffix in ("parquet", "csv", "md", "tex"):
        table = f"results/tables/flows.{suffix}"
        assert (tmp_path / table).read_bytes() == (undisturbed / table).read_bytes()


def test_a_live_run_keeps_another_out_and_so_does_its_orphaned_solve(tmp_path):
    command, mark = snakemake(study(tmp_path)), tmp_path / "mark"
    with started(*command, fault=f"hang {mark}") as process:
        worker = hanging_worker(mark, process)
        try:
            code, said = run(*command)
            assert (code, "still working" in said) == (1, True), said
            process.kill()
            shutil.rmtree(tmp_path / ".snakemake/locks")  # as --unlock would
            code, said = run(*command)
            assert (code, "still working" in said, is_gone(worker)) == (1, True, False), said
        finally:
            worker.kill()
        ending(process)


@pytest.mark.parametrize("step", ["network", "solve", "database", "combine", "table", "figure", "report"])
def test_a_step_on_a_full_disk_says_so_and_leaves_nothing(tmp_path, undisturbed, step, monkeypatch):
    shutil.copytree(undisturbed, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    Path("empty.json").write_text(
        '{"options": {}}' if step == "figure" else '{"sections": [], "profiles": {}}'
    )
    if step == "figure":
        tables = "--tables results/tables/flows.parquet"
        words = (
            f"scnd.pipeline figure --module scnd.pipeline.figures.profit {tables} --config empty.json".split()
        )
    else:
        words = next(job.words for job in plan(CONFIG) if job.rule == step)
    words += ["--out", "results/new", *["--config", "empty.json"] * (step == "report")]
    # DuckDB gets as far as its last write.
    most_bytes = 100_000 if step in ("database", "combine") else 500
    code, said = run(*words, most_bytes=most_bytes, cwd=tmp_path)
    assert (code, "cannot write to results/new" in said, "File too large" in said) == (2, True, True), said
    assert files(tmp_path) == files(undisturbed)
