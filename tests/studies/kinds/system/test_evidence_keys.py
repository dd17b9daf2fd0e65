"""The keys that ask what a system's tests have shown, through the command."""

import pytest
from click.testing import CliRunner

import simcore
from simcore.batch.manifest import study_hash
from studies.cli.main import cli
from studies.kinds.study import read_study


def series(*records):
    """Of components with uniform priors, each given as its tests and failures."""
    names = "ABC"[: len(records)]
    lines = [
        f'{name} = {{ prior = "uniform", tests = {n}, failures = {f} }}'
        for name, (n, f) in zip(names, records, strict=True)
    ]
    return "\n".join([f'structure = "series({", ".join(names)})"', "[components]", *lines, ""])


@pytest.fixture
def run(saved, tmp_path):
    def command(text):
        path = saved(f'kind = "system"\n{text}', "study.toml")
        return CliRunner().invoke(cli, ["run", str(path), "--out", str(tmp_path / "out"), "--no-report"])

    return command


@pytest.fixture
def table(run, tmp_path):
    def read(text, name="summary"):
        done = run(text)
        assert done.exit_code == 0, done.output
        return simcore.load(tmp_path / "out").table(name)

    return read


def test_level_sets_the_classical_bound(table):
    row = table("level = 0.9\n" + series((35, 0), (100, 3), (60, 1))).iloc[0]
    assert 1 - row.classical_upper_bound == pytest.approx(0.8693937, rel=1e-7)


def test_system_tests_enter_only_the_combined_columns(table):
    row = table(
        "level = 0.9\n" + series((10, 2), (9, 2), (4, 1)) + "[system_tests]\ntests = 12\nfailures = 2"
    ).iloc[0]
    assert row.mean_high == pytest.approx(1 - 9 / 12 * 8 / 11 * 4 / 6, rel=1e-12)
    assert 1 - row.combined_mean_high == pytest.approx(0.595104, rel=0.005)
    assert 1 - row.combined_upper_bound_high == pytest.approx(0.467, rel=0.01)


ASSURANCE = '[search]\nbudget = 25\nobjective = "assurance"\n'


def test_assurance_takes_the_study_s_level(table):
    # 21 clean tests are the fewest that give 90%, since 0.9^22 < 0.1, and a uniform prior gives them 1 chance in 22.
    best = table(f"level = 0.9\n{series((0, 0))}{ASSURANCE}theta_crit = 0.1", "search").iloc[0]
    assert (best.tests_A, best.objective) == (21, pytest.approx(1 / 22, rel=1e-9))


def test_a_requirement_that_looks_like_a_reliability_is_doubted(run):
    done = run(f"{series((0, 0))}{ASSURANCE}theta_crit = 0.95")
    assert done.exit_code == 0 and "reliability" in done.stderr


def test_only_keys_in_use_reach_the_hash():
    plain = {"kind": "system", "structure": "A", "components": {"A": "uniform"}}
    more = [
        {},
        {"level": 0.95},
        {"level": 0.9},
        *({"system_tests": {"tests": 5, "failures": n}} for n in (0, 1)),
    ]
    hashes = [study_hash(read_study(plain | keys).resolved) for keys in more]
    assert hashes[0] == hashes[1] and len(set(hashes)) == 4
    assert list(read_study(plain | {"search": {"budget": 3}}).resolved["search"]) == [
        "budget",
        "objective",
        "keep",
    ]


@pytest.mark.parametrize(
    ("above", "below", "message"),
    [
        ("level = 95", "", "level must be"),
        ("", "level = 0.9", "level comes after [components]"),
        ("", "[system_tests]\ntests = 5", "system_tests: failures is missing"),
        ("", "[system_tests]\ntests = 5\nfailures = 6", "system_tests: failures (6) is above tests (5)"),
        ("", "[system_tests]\ntests = 0\nfailures = 0", "system_tests: tests must be"),
        ("", ASSURANCE, 'search: objective = "assurance" needs theta_crit'),
        ("", "[search]\nbudget = 5\ntheta_crit = 0.1", "search: theta_crit has no effect"),
        ("system_tests = 5", "", "system_tests must be a table"),
    ],
)
def test_mistakes_are_named(run, above, below, message):
    done = run(f"{above}\n{series((10, 0), (10, 1))}{below}")
    assert done.exit_code == 2 and message in done.output
