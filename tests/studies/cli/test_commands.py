import io
import json
from pathlib import Path

import pandas as pd
import pytest

import simcore
from studies.examples import bundled
from studies.presentation.wording import probability


def test_version(command):
    assert command("--version").stdout == f"simcore {simcore.__version__}\n"


def test_a_run_says_what_it_found_and_where(command):
    done = command("run", "prior-quality")
    assert done.exit_code == 0
    assert "17,600 cells" in done.stdout and "0.2695" in done.stdout
    assert str(Path("results/prior-quality")) in done.stdout
    assert "Wald" in done.stderr and "1 of 1 parts" in done.stderr
    assert Path("results/prior-quality/figures/decisions-against-n.png").read_bytes().startswith(b"\x89PNG")
    manifest = json.loads(Path("results/prior-quality/manifest.json").read_text())
    assert manifest["format_version"] == 1
    assert manifest["study"]["n"] == {"from": 1, "to": 400, "step": 1}


def test_a_dry_run_writes_nothing(command):
    done = command("run", "large-sweep", "--dry-run")
    assert "40,000,000 cells" in done.stdout and "parts" in done.stdout and "Disk space" in done.stdout
    assert not list(Path().iterdir())


def test_examples_are_listed_and_printed(command):
    listing = command("examples").stdout
    for name, path in bundled().items():
        assert name in listing
        assert command("examples", name).stdout == path.read_text(encoding="utf-8")
    assert "did you mean 'prior-quality'" in command("examples", "prior-qualty").stderr


@pytest.mark.parametrize("ending", ["", ".csv", ".json", ".parquet"])
def test_an_export_loses_no_digit(command, prior_quality, ending):
    target = ["--to", f"out{ending}"] if ending else []
    where = ["--where", "level=0.95", "--where", "n=54", "--where", "n=278"]
    done = command("export", prior_quality.folder, "curves", *where, *target)
    if ending == ".json":
        found = pd.DataFrame(json.loads(Path("out.json").read_text()))
    elif ending == ".parquet":
        found = pd.read_parquet("out.parquet")
    else:
        found = pd.read_csv("out.csv" if ending else io.BytesIO(done.stdout_bytes), engine="pyarrow")
    expected = prior_quality.view("curves", level=0.95, n=[54, 278])
    assert len(expected) == 48 and found.columns.tolist() == expected.columns.tolist()
    pd.testing.assert_frame_equal(
        found.dropna(axis=1, how="all"), expected.dropna(axis=1, how="all"), check_exact=True
    )


def test_a_label_with_commas_and_equals_signs_can_be_selected(command, prior_quality):
    done = command(
        "export", prior_quality.folder, "boundaries", "--where", "policy=bayes(prior=flat, level=0.8)"
    )
    assert len(done.stdout.splitlines()) == 401


def test_a_label_stays_text_in_csv(command):
    policy = '[[policies]]\nname = "=1+1"\nrule = "table"\naccept_max = [0]\nreject_min = [2]'
    Path("s.toml").write_text(f'kind = "decision"\ntheta_crit = 0.1\nn = 5\ntheta = 0.1\n{policy}')
    assert command("run", "s.toml", "--no-report").exit_code == 0
    row = pd.read_csv(io.StringIO(command("export", "results/s", "policies").stdout)).iloc[0]
    assert (row.policy, row.reject_min) == ("'=1+1", "[2]")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["curve"], "did you mean 'curves'"),
        (["cube", "--where", "n"], "COLUMN=VALUE"),
        (["cube", "--where", "level=1"], "unknown column 'level'"),
        (["cube", "--to", "out.txt"], "must end in"),
        (["cube", "--to", "nowhere/out.csv"], "folder does not exist"),
    ],
)
def test_a_bad_export_writes_nothing(command, prior_quality, arguments, cause):
    done = command("export", prior_quality.folder, *arguments)
    assert (done.exit_code, done.stdout) == (2, "") and cause in done.stderr
    assert not list(Path().iterdir())


def test_an_export_cannot_land_among_the_parts(command, prior_quality):
    done = command(
        "export", prior_quality.folder, "cube", "--to", prior_quality.folder / "cube" / "all.parquet"
    )
    assert done.exit_code == 2 and "would spoil" in done.stderr


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (1, "1"), (0.5, "0.5000"), (3e-7, "3.00e-7"), (1e-200, "1.00e-200"), (1 - 2e-7, "0.99999980")],
)
def test_a_probability_never_prints_as_a_certainty(value, text):
    assert probability(value) == text
