import json
from pathlib import Path

import pandas as pd
import pytest

import simcore
import studies


@pytest.mark.parametrize(
    ("flags", "direction", "verdict"),
    [
        ([], "falling", "overlap"),
        (["--direction", "rising"], "rising", "reversed"),
        (["--failure-value", "Miss"], "rising", "reversed"),
    ],
)
def test_misses_fall_with_size_unless_the_user_says_more(command, flags, direction, verdict):
    rows = zip(
        [0.5, 0.8, 1, 1.2, 1.5, 1.8, 2.2, 3],
        ["Miss", "Miss", "Hit", "Miss", "Hit", "Miss", "Hit", "Hit"],
        strict=True,
    )
    Path("flaws.csv").write_text(
        "Crack length (mm),Result\n" + "".join(f"{size},{word}\n" for size, word in rows)
    )
    found = json.loads(command("fit", "flaws.csv", "--json", "--no-report", *flags).stdout)
    assert (found["direction"], found["fits"][0]["verdict"]) == (direction, verdict)
    assert any("--direction rising" in note for note in found["notes"]) == (not flags)


@pytest.mark.parametrize(
    ("keys", "verdict"),
    [({}, "overlap"), ({"direction": "rising"}, "reversed"), ({"failure_value": "Miss"}, "reversed")],
)
def test_a_study_file_and_python_take_misses_as_the_command_does(tmp_path, keys, verdict):
    sizes, words = [0.5, 1, 1.2, 1.5, 3], ["Miss", "Hit", "Miss", "Hit", "Hit"]
    keys |= {"stresses": 1, "probabilities": 0.5}
    assert simcore.fit_response(stress=sizes, failures=words, **keys).fits["verdict"] == verdict
    pd.DataFrame({"size": sizes, "result": words}).to_csv(tmp_path / "flaws.csv", index=False)
    study = {"kind": "response", "data": str(tmp_path / "flaws.csv"), **keys}
    assert studies.run(study, out=tmp_path / "out", report=False).table("fits").verdict[0] == verdict


def test_counts_of_misses_fall_too(command):
    Path("flaws.csv").write_text("size,hits,misses\n1,1,9\n2,5,5\n3,9,1\n")
    assert json.loads(command("fit", "flaws.csv", "--json", "--no-report").stdout)["direction"] == "falling"
