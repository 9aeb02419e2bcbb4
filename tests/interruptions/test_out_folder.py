"""`--out` destroys nothing but an earlier version of what it writes."""

import pytest

import scnd
from tests.interruptions.processes import contents, run
from tests.support import TINY_EXPANSION, network_of, solve_here, write_csv

pytestmark = pytest.mark.slow

GENERATE = ("scnd", "generate", "production_distribution", "S1", "--out")


@pytest.fixture(scope="module")
def result():
    return solve_here(network_of(TINY_EXPANSION), solver="highs")


def refusal(folder, *command):
    before = contents(folder)
    code, said = run(*command)
    assert (code, contents(folder)) == (2, before)
    return said


def test_a_result_and_a_network_do_not_replace_each_other(tmp_path, result):
    result.write(plan := tmp_path / "plan")
    network_of(TINY_EXPANSION).write(network := tmp_path / "network")
    (tmp_path / "link").symlink_to(network)
    tiny = write_csv(TINY_EXPANSION, tmp_path / "tiny")
    assert "cannot share" in refusal(plan, *GENERATE, plan)
    assert "cannot share" in refusal(network, "scnd", "solve", tiny, "--out", tmp_path / "link")
    assert "is the input" in refusal(network, "scnd", "solve", network, "--out", tmp_path / "link")


def test_an_import_stays_out_of_the_users_own_network(tmp_path):
    tiny = write_csv(TINY_EXPANSION, tmp_path / "tiny")
    (tiny / "cap.txt").write_text("1 1\n10 5\n3 6\n")
    assert "sites.csv" in refusal(tiny, "scnd", "import", "orlib-cap", tiny / "cap.txt", "--out", tiny)


def test_an_edited_table_is_the_users(tmp_path):
    network = network_of(TINY_EXPANSION)
    network.write(tmp_path)
    network.tables["demand"].write_parquet(tmp_path / "demand.parquet")
    assert "demand.parquet" in refusal(tmp_path, *GENERATE, tmp_path)


def test_a_link_in_place_of_our_file_is_the_users(tmp_path, result):
    result.write(out := tmp_path / "out")
    (out / "flows.parquet").rename(tmp_path / "moved")
    (out / "flows.parquet").symlink_to(tmp_path / "moved")
    with pytest.raises(scnd.ScndError, match=r"flows\.parquet"):
        result.write(out)
    assert (out / "flows.parquet").is_symlink()


def test_a_result_may_lie_around_or_inside_its_input(tmp_path, result):
    tiny = write_csv(TINY_EXPANSION, tmp_path / "tiny")
    before = contents(tiny)
    for out in (tmp_path, tiny / "plan") * 2:
        result.write(out)
        assert scnd.check(tiny, out).feasible
    assert contents(tiny) == before | {"plan": False}


def test_a_folder_that_cannot_be_made_is_refused_before_the_search(tmp_path):
    tiny = write_csv(TINY_EXPANSION, tmp_path / "tiny")
    (tmp_path / "loop").symlink_to("loop")
    assert "is not a folder" in refusal(tmp_path, "scnd", "solve", tiny, "--out", tmp_path / "loop/out")


def test_a_failed_write_leaves_no_new_folder(tmp_path):
    assert run(*GENERATE, tmp_path / "new", most_bytes=100)[0] == 2
    assert not (tmp_path / "new").exists()
