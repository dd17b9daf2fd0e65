"""A user's slips, each of which could otherwise be signed for unnoticed."""

from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import simcore
from simcore.distributions.streams import stream
from simcore.response.designs.design import Design
from simcore.response.designs.simulation import simulate_tests
from simcore.response.shot_order import is_in_doubt
from studies.cli.fit import command
from studies.kinds.response.read import read

KEYS = {"low": 0.6, "high": 1.8, "sigma_guess": 0.1, "resolution": 0.001}
GAP = {"stress": [0.8, 0.9, 1.0, 1.2, 1.3], "tests": 5, "failures": [0, 0, 0, 5, 5]}
DESIGNS = ["bruceton", "langlie", "neyer"]


def logs_of(name, transform):
    design = Design.checked(name, transform=transform, **KEYS)
    x, failed = simulate_tests(design, 30, "probit", float(design.to_x(1.1)), 0.1, stream(1), 20)
    return zip(design.to_stress(x).round(3), failed, strict=True)


def warnings_on(stress, failed, name, transform):
    data = {"stress": stress.tolist(), "failures": failed.astype(int).tolist()}
    keys = {"design": name, "transform": transform, **KEYS}
    return read({"kind": "response", "data": data, **keys}, Path()).warnings


@pytest.mark.parametrize("name", DESIGNS)
@pytest.mark.parametrize(("used", "other"), [("none", "log"), ("log", "none")])
def test_the_wrong_transform_is_doubted_and_the_right_one_is_not(name, used, other):
    for stress, failed in logs_of(name, used):
        assert not warnings_on(stress, failed, name, used)
        found = warnings_on(stress, failed, name, other)
        assert f"as with `transform` {used}" in found[0]
        assert is_in_doubt(found)


@pytest.mark.parametrize("name", DESIGNS)
@pytest.mark.parametrize("factor", [10, -1])
def test_a_mistyped_stress_is_named(name, factor):
    for stress, failed in logs_of(name, "none"):
        assert not any("typing" in text for text in next_warnings(stress, failed, name))
        stress[11] = round(factor * stress[11], 3)
        for found in (warnings_on(stress, failed, name, "none"), next_warnings(stress, failed, name)):
            assert found[0].startswith(f"The shot at {stress[11]:g} in row 12 ")


def next_warnings(stress, failed, name):
    return simcore.next_stress(design=name, stress=stress, failures=failed, **KEYS).warnings


@pytest.mark.parametrize(
    ("keys", "is_warned"),
    [({"level": 0.99}, True), ({"level": 0.99, "confidence": 0.95}, False), ({}, False)],
)
def test_a_level_alone_is_said_to_leave_claims_be(keys, is_warned):
    found = read({"kind": "response", "data": GAP, "claims": [0.001], **keys}, Path()).warnings
    assert any("stay at 95% confidence" in text for text in found) == is_warned


def test_a_claim_with_no_overlap_is_explained_and_is_the_one_thing_to_quote(tmp_path):
    rows = np.column_stack([GAP["stress"], [5] * 5, GAP["failures"]])
    np.savetxt(path := tmp_path / "gap.csv", rows, "%g", ",", header="current,tests,failures", comments="")
    words = [str(path), "--claims", "0.999", "--level", "0.9", "--no-report", "--out", str(tmp_path / "out")]
    text = " ".join(CliRunner().invoke(command, words).output.split())
    for said in ("quote a claim", "a firing and not a dud", "another seed", "Set theirs with --confidence"):
        assert said in text
    assert "quote the exact" not in text


def test_a_step_is_said_to_come_from_the_data():
    assert "step comes from its data" in CliRunner().invoke(command, ["log.csv", "--step", "1"]).output


def test_the_failure_is_asked_for_in_the_log_s_own_word():
    with pytest.raises(simcore.InputError, match="failure_value='fire' or failure_value='no-fire'"):
        simcore.next_stress(design="neyer", stress=[1.2], failures=["fire"], **KEYS)
