"""Studies that take their system from an Open-PSA model or a table, and the keys that go with them."""

import math
import re

import pytest
from click.testing import CliRunner

import simcore
from simcore.batch.manifest import study_hash
from simcore.errors import InputError
from studies.cli.main import cli
from studies.kinds.study import read_study
from tests.soak.checks.open_psa import mean_of
from tests.studies.data_files.test_open_psa import TIME, A, B, C, define, floats, group, model, tag

PUMPS = '<and><event name="P"/><event name="Q"/></and>'
UNSURE = {"default_strength": 10}


def sharing(value, second='<parameter name="p"/>'):
    events = define("basic-event", "P", '<parameter name="p"/>') + define("basic-event", "Q", second)
    return model(PUMPS, more=define("parameter", "p", value) + events)


@pytest.fixture
def study(saved):
    def read(text=None, table=None, **keys):
        files = {} if "structure" in keys else {"model": saved(text or model(), "tree.xml")}
        return read_study(
            {"kind": "system", **files, **({"components_file": saved(table)} if table else {}), **keys}
        )

    return read


def test_a_model_runs_by_itself_and_its_results_outlive_it(saved, tmp_path):
    path = saved(model(), "Tree.XML")
    done = CliRunner().invoke(cli, ["run", str(path), "--out", str(tmp_path / "out"), "--no-report"])
    assert done.exit_code == 0, done.output
    assert simcore.run(path, out=tmp_path / "out", report=False).table("summary").variance_high[0] == 0
    path.unlink()
    assert simcore.load(tmp_path / "out").table("summary").mean_high[0] == pytest.approx(0.28, rel=1e-14)


def test_a_study_follows_what_its_files_say(saved, tmp_path):
    saved(model(), "tree.xml")
    saved("name,probability\nB,0.5\n", "parts.csv")
    path = saved('kind = "system"\nmodel = "tree.xml"\ncomponents_file = "parts.csv"', "study.toml")
    command = ["run", str(path), "--out", str(tmp_path / "out"), "--no-report"]
    assert CliRunner().invoke(cli, command).exit_code == 0
    saved(f"<!-- checked -->{model()}", "tree.xml")
    assert CliRunner().invoke(cli, command).exit_code == 0
    for text, name in ((model(chance=floats(0.4)), "tree.xml"), ("name,probability\nB,0.6\n", "parts.csv")):
        saved(text, name)
        assert "--overwrite" in CliRunner().invoke(cli, command).output
        assert CliRunner().invoke(cli, [*command, "--overwrite"]).exit_code == 0
    for name in ("tree.xml", "parts.csv", "study.toml"):
        (tmp_path / name).unlink()
    assert simcore.load(tmp_path / "out").table("summary").mean_high[0] == pytest.approx(0.76, rel=1e-14)


def test_paths_are_relative_to_the_study_file(saved):
    saved(tag("opsa-mef", define("gate", "both", tag("and", '<gate name="top"/>', C))), "b.xml")
    saved(model(), "a.xml")
    saved("name,probability\nC,0.5\n", "parts.csv")
    path = saved('kind = "system"\nmodel = ["a.xml", "b.xml"]\ncomponents_file = "parts.csv"', "study.toml")
    assert mean_of(read_study(path)) == pytest.approx(0.14, rel=1e-14)


def test_a_study_is_the_same_wherever_its_system_is_written(study):
    priors = {"A": {"mean": 0.1, "strength": 20}, "B": {"mean": 0.2, "strength": 20}}
    forms = [
        study(structure="series(A, B)", components=priors),
        study(structure="series(A, B)", components={"A": 0.1, "B": {"mean": 0.2}}, default_strength=20),
        study(structure="series(A, B)", table="strength,name,mean\n20,A,0.1\n20,B,0.2\n"),
        study(default_strength=20),
    ]
    assert len({study_hash(form.resolved) for form in forms}) == 1
    assert list(forms[0].resolved) == ["kind", "method", "structure", "grid", "components"]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"tests": 9, "failures": 1}, {"mean": 0.1, "strength": 20, "tests": 9, "failures": 1}),
        ({"strength_low": 1, "strength_high": 5}, {"mean": 0.1, "strength_low": 1, "strength_high": 5}),
        ({"mean": 0.3, "cost": 2}, {"mean": 0.3, "strength": 20, "cost": 2}),
        ({"probability": 0.3}, {"probability": 0.3}),
        ({"same_type_as": "B"}, {"same_type_as": "B"}),
        ("uniform", {"prior": "uniform"}),
    ],
)
def test_components_override_events(study, given, expected):
    assert study(default_strength=20, components={"A": given}).resolved["components"]["A"] == expected


def test_components_lie_on_the_table_and_that_on_the_model(study):
    text = model(chance=tag("beta-deviate", 1, 9))
    table = "name,tests,failures,cost,strength\nA,10,1,3,\nB,5,0,,8\n"
    assert study(text, table, components={"A": {"tests": 20, "failures": 2}}).resolved["components"] == {
        "A": {"mean": 0.1, "strength": 10, "tests": 20, "failures": 2, "cost": 3},
        "B": {"mean": 0.2, "strength": 8, "tests": 5, "failures": 0},
    }


def test_a_study_sets_house_events_and_missing_probabilities(study):
    text = model(f'<or>{A}<and>{B}<event name="H"/></and></or>', chance="", more=define("house-event", "H"))
    for state, mean in ((0, 0.5), (1, 0.6), (0.5, 0.55)):
        found = study(text, components={"A": {"probability": 0.5}, "H": {"probability": state}})
        assert (mean_of(found), found.warnings) == (pytest.approx(mean, rel=1e-14), [])
    with pytest.raises(InputError, match="line 3: there is no probability for 'A'"):
        study(text)


@pytest.mark.parametrize("value", [tag("beta-deviate", 1, 9), floats(0.1)], ids=["deviate", "bare"])
def test_a_shared_parameter_is_one_unknown(study, value):
    assert mean_of(study(sharing(value))) == pytest.approx(0.01, rel=1e-12)
    tied = study(sharing(value), **UNSURE)
    assert (mean_of(tied), tied.warnings) == (pytest.approx(2 / 110, rel=1e-9), [])
    assert "Events 'P', 'Q' share a parameter" in tied.notes[0]
    apart = study(sharing(value), components={"P": {"mean": 0.2}}, **UNSURE)
    assert (mean_of(apart), apart.warnings, apart.notes) == (pytest.approx(0.02, rel=1e-12), [], [])


def test_tests_of_one_unknown_add_up(study):
    seen = {"P": {"tests": 4, "failures": 1}, "Q": {"tests": 6, "failures": 0}}
    assert study(sharing(tag("beta-deviate", 1, 9)), components=seen).resolved["components"] == {
        "P": {"mean": 0.1, "strength": 10, "tests": 10, "failures": 1},
        "Q": {"same_type_as": "P"},
    }


def test_a_shared_time_ties_nothing(study):
    lasting = tag("exponential", 1e-3, '<parameter name="t"/>')
    more = define("parameter", "t", floats(24)) + "".join(
        define("basic-event", name, lasting) for name in "PQ"
    )
    found = study(model(PUMPS, more=more), **UNSURE)
    assert (mean_of(found), found.warnings) == (pytest.approx(math.expm1(-0.024) ** 2, rel=1e-12), [])


def test_nor_does_one_in_a_product_if_it_is_marked_as_hours(study):
    more = '<define-parameter name="t" unit="hours"><float value="24"/></define-parameter>'
    more += "".join(define("basic-event", name, tag("mul", 1e-3, '<parameter name="t"/>')) for name in "PQ")
    assert mean_of(study(model(PUMPS, more=more), **UNSURE)) == pytest.approx(0.024**2, rel=1e-12)


def test_a_group_is_one_unknown_when_asked_or_tested(study):
    text, point = model(PUMPS, more=group()), 0.01 + 0.99 * 0.09**2
    assert mean_of(study(text)) == pytest.approx(point, rel=1e-12)
    # The moments of Beta(1, 9), in 0.1 Q + (1 - 0.1 Q)(0.9 Q)^2.
    tied = 0.01 + 0.81 * 2 / 110 - 0.081 * 6 / 1320
    assert mean_of(study(text, **UNSURE)) == pytest.approx(tied, rel=1e-12)
    tested = study(text, components={"Q": {"strength": 10, "tests": 10, "failures": 1}})
    assert tested.resolved["components"]["Q"] == {"same_type_as": "P"}


def test_a_study_adds_or_replaces_groups(study):
    groups = {"pumps": {"members": ["P", "Q"], "beta_factor": 0.5}}
    parts = {name: {"probability": 0.1} for name in "PQ"}
    for found in (
        study(model(PUMPS, more=group()), common_cause=groups),
        study(sharing(floats(0.1)), common_cause=groups),
        study(structure="parallel(P, Q)", components=parts, common_cause=groups),
    ):
        assert mean_of(found) == pytest.approx(0.05 + 0.95 * 0.05**2, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "keys", "mean", "warning"),
    [
        (
            model(chance=tag("exponential", 1e-5, TIME)),
            {},
            1 - 0.8 * math.exp(-0.0876),
            "taken to be 8,760 hours",
        ),
        (model(), {"mission_time": 10}, 0.28, "mission_time changes nothing"),
        (model(), {"components": {"C": {"probability": 0.5}}}, 0.28, "says of 'C' is not used"),
        (model(A, tag("beta-deviate", 1, 9)), {}, 0.1, "make 'A' uncertain, but only the point values"),
        (
            None,
            {"structure": "A", "components": {"A": {"probability": 0.1}}, "default_strength": 5},
            0.1,
            "default_strength changes nothing",
        ),
        (model(A), {"table": "name,probability\nA,0.3\n", **UNSURE}, 0.3, "default_strength changes nothing"),
        (model(tag("or", A, '<constant value="true"/>')), {"default_strength": 5}, 1, "make 'top' certain"),
        (model(tag("and", A, '<constant value="false"/>')), {}, 0, "make 'top' impossible"),
        (
            sharing(tag("beta-deviate", 1, 9), tag("mul", '<parameter name="p"/>', 0.5)),
            UNSURE,
            0.005,
            "through different formulas",
        ),
    ],
    ids=range(9),
)
def test_warnings(study, text, keys, mean, warning):
    found = study(text, **keys)
    assert mean_of(found) == pytest.approx(mean, rel=1e-9) and warning in found.warnings[0]


@pytest.mark.parametrize("is_nested", [False, True])
def test_deep_chains(study, is_nested):
    formula, more, mean = A, "", 0.1
    for n in range(1200):
        formula = tag("or" if n % 2 else "and", f'<event name="e{n}"/>', formula)
        more += define("basic-event", f"e{n}", floats(0.001 if n % 2 else 0.999))
        mean = 0.001 + 0.999 * mean if n % 2 else 0.999 * mean
        if not is_nested:
            formula, more = f'<gate name="g{n}"/>', more + define("gate", f"g{n}", formula)
    assert mean_of(study(model(formula, more=more))) == pytest.approx(mean, rel=1e-11)


WRITTEN = {"structure": "A", "components": {"A": "uniform"}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"components": {"A": {"tests": 5, "failures": 0}}},
            "component 'A': its probability has no strength",
        ),
        ({"components": {"A": {"tests": 5, "strength": 3}}}, "add failures"),
        ({"components": {"a": {"probability": 0.1}}}, "unknown event 'a'; did you mean 'A'?"),
        ({"components": {"top": {"probability": 0.1}}}, "it is a gate"),
        (
            {"table": "name,probability\nA,0.1\nB,7\n"},
            "data.csv: row 3: component 'B': probability must be from 0 to 1",
        ),
        ({"table": "name,probability\nZ,0.1\n"}, "row 2: component 'Z': the model has an unknown event"),
        ({"components": {"default_strength": 5}}, "default_strength comes after [components]"),
        ({"blocks": {"x": "A"}}, "model takes the place of blocks"),
        ({"model": []}, "model must be a file"),
        ({"default_strength": 0}, "default_strength must be above 0"),
        ({"mission_time": "1 year"}, "mission_time must be a finite number"),
        ({**WRITTEN, "model": "tree.xml"}, "model takes the place of structure"),
        ({**WRITTEN, "top": "A"}, "top has no use without model"),
        ({**WRITTEN, "components_file": 3}, "components_file must be a file"),
        ({"structure": "A"}, "components is missing"),
        (
            {"common_cause": {"g": {"members": ["A", "B"], "beta": 0.1}}},
            "common cause 'g': beta_factor is missing",
        ),
        (
            {"common_cause": {"g": {"members": ["A", "B"], "beta_factor": 10}}},
            "common cause 'g': beta_factor must be",
        ),
        (
            {"common_cause": {"g": {"members": ["A", "B"], "beta_factor": 0.1}}},
            "must share one failure probability",
        ),
    ],
)
def test_mistakes_are_named(study, keys, message):
    with pytest.raises(InputError, match=re.escape(message)):
        study(**keys)
