from pathlib import Path

import pandas as pd
import pytest

import simcore
import studies
from studies.kinds.study import read_study

POLICY = '[[policies]]\nrule = "classical"\nlevel = 0.9\n'
KEYS = 'kind = "decision"\ntheta_crit = 0.05\nn = 10\n'
STUDY = {"kind": "decision", "theta_crit": 0.05, "n": 10, "theta": 0.1}
STUDY["policies"] = [{"rule": "classical", "level": 0.9}]


@pytest.mark.parametrize(
    ("text", "mend"),
    [
        ("theta = .05\n", "in 'theta = .05'; write a digit on both sides"),
        ("theta = [0.5, 1.]\n", "a digit on both sides"),
        ("theta = 5%\n", "0.05 for 5%"),
        ("theta = 0,05\n", "a decimal point and no thousands"),
        ("theta = 0..1\n", "{ from = 1, to = 100 }"),
        ("theta: 0.1\n", "key = value"),
        ("method = exact\n", '"quotes"'),
        ("theta = 0.1\n" + POLICY + 'rule = "mean"\n', "start each policy with [[policies]]"),
        ('theta = 0.1\n[policies]\nrule = "mean"\n', "in double brackets"),
        (POLICY + "theta = 0.1\n", "theta comes after [[policies]]"),
        ("[priors]\ntheta = 0.1\n" + POLICY, "theta comes after [priors]"),
        ("theta = { start = 0, stop = 1, num = 3 }\n" + POLICY, "unknown key 'stop'; did you mean 'to'?"),
    ],
)
def test_a_slip_in_a_study_file_gets_its_mend(command, text, mend):
    Path("s.toml").write_text(KEYS + text)
    done = command("run", "s.toml")
    assert done.exit_code == 2 and mend in done.stderr


def test_the_wrong_file_is_told_from_the_right_one(command):
    Path("s.toml").write_text(KEYS)
    Path("log.csv").write_text("unit,result\n1,pass\n")
    assert "did you mean s.toml?" in command("run", "s").stderr
    assert "assess --data" in command("run", "log.csv").stderr


@pytest.mark.parametrize(
    "question", [["plan"], ["assess", "--tests", 9, "--failures", 1, "--interval", "wilson"]]
)
def test_a_reliability_given_as_a_failure_probability_is_doubted(command, question):
    assert "lets 95% of units fail" in command(*question, "--theta-crit", 0.95).stderr
    assert "lets 95% of units fail" in command(*question, "--reliability", 0.05).stderr
    assert "of units fail" not in command(*question, "--reliability", 0.95).stderr
    assert "or --reliability" in command(*question, "--theta-crit", 0.1, "--reliability", 0.9).stderr


@pytest.mark.parametrize("study", [STUDY, {"kind": "estimation", "n": 10, "theta": 0.1}])
def test_a_study_with_a_reliability_as_its_limit_is_doubted(study):
    assert "theta_crit is 0.05." in read_study({**study, "theta_crit": 0.95}).warnings[0]
    assert read_study({**study, "theta_crit": [0.05, 0.95]}).warnings == []


def test_priors_that_no_policy_uses_are_not_dropped_silently():
    study = {**STUDY, "priors": {"mine": {"alpha": 1, "beta": 9}}}
    assert "No policy uses the study's priors" in read_study(study).warnings[0]
    assert read_study({**study, "policies": [{"rule": "mean"}]}).warnings == []


def test_python_takes_a_pandas_column_and_a_home_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    studies.run({**STUDY, "n": pd.Series([10, 50])}, out="~/out", report=False)
    assert (tmp_path / "home/out/manifest.json").is_file()
    assert studies.load("~/out").table("cube").n.tolist() == [10, 50]
    with pytest.raises(simcore.InputError, match="or a dict"):
        studies.run([STUDY])


@pytest.mark.parametrize("given", ["s", "s.toml", "results", "results/s/manifest.json", "results/s/cube"])
def test_a_near_miss_for_a_result_folder_names_it(command, given):
    studies.run(STUDY, out="results/s", report=False)
    for arguments in (["status", given], ["export", given, "cube"]):
        assert f"did you mean {Path('results/s')}?" in command(*arguments).stderr


def test_an_export_tells_of_each_value_that_the_study_lacks(command):
    studies.run(STUDY, out="s", report=False)
    done = command("export", "s", "cube", "--where", "theta=0.1", "--where", "theta=0.12", "--where", "n=1e1")
    assert done.stderr == "warning: the study has no theta=0.12; the nearest is theta=0.1\n"
    assert "once for each value" in command("export", "s", "cube", "--where", "n>=5").stderr


def test_estimates_on_the_wrong_scale_are_doubted(command):
    high, low = (
        ["--low", a, "--likely", b, "--high", c] for a, b, c in ((0.8, 0.85, 0.97), (0.01, 0.02, 0.1))
    )
    assert "add --on-reliability" in command("prior", *high).stderr
    assert "leave out --on-reliability" in command("prior", *low, "--on-reliability").stderr
    assert command("prior", *high, "--on-reliability").stderr == command("prior", *low).stderr == ""


def test_a_prior_on_the_command_line_takes_percentages(command):
    percent, fraction = (
        command("plan", "--reliability", 0.95, "--prior", f"mean={mean},strength=20", "--json").stdout
        for mean in ("3%", "0.03")
    )
    assert percent == fraction != ""
