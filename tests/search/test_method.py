"""What methods say about themselves."""

import math
import subprocess
import sys
from typing import Literal

import numpy as np
import pytest

import scnd
import scnd.api
from scnd import fingerprint
from scnd.models import MODELS, get_model
from scnd.search.method import MethodOptions
from tests.support import TINY_EXPANSION, network_of

METHODS = [(model, method) for model in MODELS for method in get_model(model).method_names]


@pytest.mark.parametrize(("model", "method"), METHODS)
def test_every_option_is_described_and_takes_its_default_as_a_float(model, method):
    described = get_model(model).describe(method)
    for name, field in described.options.model_fields.items():
        assert field.description
        value = 30 if field.default is None else field.default
        for given in (float(value), np.float64(value), np.array(value)[()]):
            (taken,) = described.checked({name: given}).values()
            assert (taken, type(taken)) == (value, type(value))


@pytest.mark.parametrize(
    ("method", "options", "sentence"),
    [
        ("exact", {"speed": 1}, "this method has no option 'speed'; it has none"),
        ("auto", {"speed": 1}, "this method has no option 'speed'; it has iterations, hand_over"),
        ("auto", {"iterations": 1.5}, "the option iterations must be a whole number from 1 to .*, not 1.5"),
        ("auto", {"hand_over": 2}, "the option hand_over must be 0 or 1, not 2"),
        ("lagrangian", {"step": 3}, "the option step must be a number above 0 and no more than 2, not 3"),
        (
            "lagrangian",
            {"tolerance": math.inf},
            "the option tolerance must be a number no less than 0, not inf",
        ),
    ],
)
def test_a_bad_option_is_refused_before_a_process_starts(method, options, sentence, monkeypatch):
    monkeypatch.delattr(scnd.api, "supervise")
    with pytest.raises(scnd.ScndError, match=f"^{sentence}$"):
        scnd.solve(network_of(TINY_EXPANSION), method, options=options)


def test_an_option_need_not_be_a_number():
    class Options(MethodOptions):
        rule: Literal["first", "best"] = "best"

    assert Options.read({"rule": "first"}).rule == "first"
    with pytest.raises(scnd.ScndError, match=r"the option rule cannot be 'worst': .*'first' or 'best'"):
        Options.read({"rule": "worst"})


def test_descriptions_load_no_compiler_and_the_api_no_pydantic():
    script = f"""
import sys, scnd.api, scnd.models
assert "pydantic" not in sys.modules
for model, method in {METHODS}:
    scnd.models.get_model(model).describe(method)
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_description_is_part_of_no_other_methods_code(monkeypatch):
    def hashes():
        return {
            (model.name, method): fingerprint.code_hash(
                "scnd.pipeline.runs", model.methods[method], model.description_name(method)
            )
            for model in map(get_model, MODELS)
            for method in model.method_names
        }

    before, source = hashes(), fingerprint._source
    for model, method in METHODS:
        edited = get_model(model).description_name(method)
        with monkeypatch.context() as patch:
            patch.setattr(
                fingerprint, "_source", lambda name, edited=edited: source(name) + "#" * (name == edited)
            )
            assert {key for key, code in hashes().items() if code != before[key]} == {(model, method)}
