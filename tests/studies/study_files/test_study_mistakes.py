from pathlib import Path

import pytest

GOOD = {"kind": '"decision"', "theta_crit": "0.05", "n": "[10, 20]", "theta": "0.04"}
BAYES = 'rule = "bayes"\nprior = "uniform"\nlevel = 0.8'
LONG = "{ from = 1e-7, to = 0.9, count = 10_000_000 }"


def study(*policies, priors="", **keys):
    head = "".join(f"{key} = {value}\n" for key, value in {**GOOD, **keys}.items() if value)
    return f"{head}[priors]\n{priors}\n" + "".join(
        f"[[policies]]\n{policy}\n" for policy in policies or [BAYES]
    )


MISTAKES = [
    (
        study('rule = "classical"\nlevel = 95'),
        "policy 1: level must be above 0 and below 1, not 95; for 95% write 0.95",
    ),
    (study(theta="1.5"), "theta must be from 0 to 1, not 1.5"),
    (study(theta="[0.1, nan]"), "theta must be a finite number, not nan"),
    (study(theta="true"), "theta must be a finite number"),
    (study(theta='"0.1"'), "theta must be a finite number"),
    (study(theta="[]"), "theta is empty"),
    (study(theta=""), "theta is missing"),
    (study(theta="{ from = 0.1, to = 0.2 }"), "needs a step"),
    (study(theta='{ from = 0, to = 0.2, count = 5, scale = "log" }'), "must start above 0"),
    (study(theta="{ from = 0, to = 1, step = 1e-300 }"), "the limit on an axis is 10,000,000"),
    (study(n="{ from = 9, to = 1 }"), "n is empty"),
    (study(n="{ from = 1, to = 9, stp = 1 }"), "did you mean 'step'"),
    (study(n="2.5"), "n must be a whole number"),
    (study(n="1_000_000_001"), "from 0 to 1,000,000,000"),
    (study(n="1" + "0" * 400), "n must be a finite number"),
    (study(n="{ from = 0, to = 10_000_000 }"), "n has 10,000,001 points"),
    (study(n="{ from = 1, to = 100_001 }", theta=LONG), "the limit is 1,000,000,000,000"),
    (study(theta_crit="0"), "theta_crit must be above 0"),
    (study(thetacrit="0.1"), "did you mean 'theta_crit'"),
    (study(kind='"decisions"'), "did you mean 'decision'"),
    (study(kind=""), "kind is missing"),
    (study(kind="decision"), "not valid TOML"),
    (
        study('rule = "bayes"\nprior = "unifrom"\nlevel = 0.8'),
        "unknown prior 'unifrom'; did you mean 'uniform'",
    ),
    (study('rule = "bayes"\nlevel = 0.8'), "it has no prior"),
    (
        study(priors="p = { mean_low = 0.3, mean_high = 0.2, strength = 1 }"),
        "mean_low (0.3) is above mean_high",
    ),
    (
        study(priors="p = { mean = 0.3, strength_low = [1, 9], strength_high = [5, 20] }"),
        "strength_low (9) is above",
    ),
    (study(priors="p = { alpha = 1 }"), "add beta"),
    (study(priors="p = { alpha = -1, beta = 1 }"), "alpha must be from 0"),
    (study('rule = "mean"\nprior = "p"', priors="P = { alpha = 1, beta = 1 }"), "did you mean 'P'"),
    (study(priors="p = 3"), "prior 'p': it must be a table"),
    (study(BAYES + "\nreject_level = [0.5, 0.9]"), "reject_level (0.9) is above level (0.8)"),
    (
        study(BAYES + '\nname = "a"', 'rule = "fixed"\nmax_failures = 0\nname = "a"'),
        "the same name as policy 1",
    ),
    (study(BAYES, BAYES.replace("0.8", "[0.7, 0.8]")), "repeats a label of policy 1"),
    (study(BAYES, BAYES + '\nname = "bayes(prior=uniform, level=0.8)"'), "the same name as policy 1"),
    (study('rule = "clasical"'), "did you mean 'classical'"),
    (study('rule = "classical"\nlevel = 0.9\ninterval = "wilsen"'), "did you mean 'wilson'"),
    (study('rule = "mean"\nprior = "uniform"\nlevel = 0.9'), "unknown key 'level'"),
    (study('rule = "table"\naccept_max = [0]\nreject_min = [2]'), "but n has 2"),
    (study('rule = "table"\naccept_max = [0, 1]\nreject_min = [2, 2]', n="[20, 10]"), "rising order"),
]


@pytest.mark.parametrize(("text", "cause"), MISTAKES, ids=[cause for _, cause in MISTAKES])
def test_a_mistake_is_named_before_anything_is_written(command, text, cause):
    Path("mine.toml").write_text(text)
    done = command("run", "mine.toml")
    assert (done.exit_code, done.stdout) == (2, "")
    assert cause in done.stderr and "mine.toml" in done.stderr
    assert [path.name for path in Path().iterdir()] == ["mine.toml"]


def test_all_mistakes_are_listed_at_once(command):
    policies = 'rule = "classical"\nlevel = 95', 'rule = "mean"\nprior = ["p", "q"]'
    Path("mine.toml").write_text(study(*policies, theta="2", n="[]", priors="p = { alpha = 1 }"))
    assert len(command("run", "mine.toml").stderr.splitlines()) == 5


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_a_study_file_may_be_saved_in_any_usual_encoding(command, encoding):
    Path("mine.toml").write_text(study(BAYES + '\nname = "Prüfung"'), encoding=encoding, newline="\r\n")
    assert "Prüfung" in command("run", "mine.toml", "--no-report").stdout


def test_a_missing_file_is_named(command):
    done = command("run", "absent.toml")
    assert done.exit_code == 2 and "no study file absent.toml" in done.stderr
