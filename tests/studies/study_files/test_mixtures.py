import json
import tomllib

import numpy as np
import pytest

import simcore
from simcore import Bayes, Component, InputError, Mixture, Prior
from simcore.distributions.prior import BOX_KEYS, prior_text
from studies.kinds.study import read_study
from studies.report.study_text import as_toml
from tests.oracles import mixtures as oracle

HISTORY = Prior(alpha=2, beta=98)
ROBUST = Mixture([(0.8, HISTORY), (0.2, "uniform")])
WRITTEN = '{ mixture = [{ weight = 0.8, alpha = 2, beta = 98 }, { weight = 0.2, prior = "uniform" }] }'
N = [7, 8, 32, 33, 59, 60, 86, 87]
ACCEPT_MAX = [-1, 0, 0, 1, 1, 2, 2, 3]


def study(priors=f"robust = {WRITTEN}", **keys):
    return {
        "kind": "decision",
        "theta_crit": 0.05,
        "n": N,
        "theta": [0.01, 0.05],
        "priors": tomllib.loads(priors),
        "policies": [{"rule": "bayes", "level": 0.95}],
        **keys,
    }


@pytest.fixture
def finish(tmp_path):
    return lambda keys, name="out", report=False: simcore.run(keys, out=tmp_path / name, report=report)


@pytest.mark.parametrize("kind", ["decision", "sequential"])
@pytest.mark.parametrize("keys", [{}, {"store": "boundaries"}, {"method": "monte-carlo", "replicates": 50}])
def test_every_sweep_takes_a_mixture_among_other_policies(finish, kind, keys):
    policies = [
        {"rule": "table", "accept_max": [0] * 8, "reject_min": [3] * 8},
        {"rule": "mean", "prior": ["uniform", "robust"]},
        {"rule": "bayes", "level": 0.95, "reject_level": 0.05, "prior": ["vacuous", "robust"]},
    ]
    result = finish(study(kind=kind, policies=policies, **keys))
    bounds = result.table("boundaries")["accept_max"].to_numpy().reshape(5, -1)
    assert bounds[4].tolist() == ACCEPT_MAX
    assert bounds[2].tolist() == [oracle.most_failures([(0.8, 2, 98), (0.2, 1, 1)], n, 0.05, None) for n in N]
    rows = result.view("curves", prior="robust")
    assert set(rows["mixture"]) == {prior_text(ROBUST)}
    assert rows[list(BOX_KEYS)].isna().all(axis=None)
    assert result.table("policies")["mixture"].notna().tolist() == [False, False, True, False, True]


def test_a_study_that_uses_no_mixture_has_no_such_column(finish):
    result = finish(study(policies=[{"rule": "mean", "prior": "uniform"}]))
    assert "mixture" not in result.view("curves")


def test_keys_are_axes_and_one_weight_takes_the_rest(finish):
    priors = """
        robust = { mixture = [{ prior = "history" }, { weight = [0, 0.2, 1], alpha = 1, beta = [1, 9] }] }
        history = { alpha = [2, 4], beta = 98 }"""
    result = finish(study(priors, policies=[{"rule": "bayes", "level": [0.9, 0.95], "prior": "robust"}]))
    members = {
        f"robust(alpha_1={alpha}, weight_2={weight}, beta_2={beta})": Mixture(
            [(1 - weight, Prior(alpha=alpha, beta=98)), (weight, Prior(alpha=1, beta=beta))]
        )
        for alpha in (2, 4)
        for weight in (0, 0.2, 1)
        for beta in (1, 9)
    }
    policies = result.table("policies")
    assert policies["prior"][::2].tolist() == list(members)
    assert policies["mixture"][1::2].tolist() == list(map(prior_text, members.values()))
    rules = [Bayes(theta_crit=0.05, level=level, prior=p) for p in members.values() for level in (0.9, 0.95)]
    expected = simcore.sweep(rules, n=N, theta=0.05).accept_max
    assert result.table("boundaries")["accept_max"].tolist() == expected.ravel().tolist()


@pytest.mark.parametrize("inner", ['prior = "robust"', WRITTEN[1:-1]])
def test_a_nested_mixture_is_flattened_and_its_study_reads_back(finish, inner):
    priors = (
        f'outer = {{ mixture = [{{ weight = 0.5, {inner} }}, {{ prior = "jeffreys" }}] }}\nrobust = {WRITTEN}'
    )
    flat = Mixture([(0.4, HISTORY), (0.1, "uniform"), (0.5, "jeffreys")])
    assert finish(study(priors)).table("policies")["mixture"].tolist() == [
        prior_text(flat),
        prior_text(ROBUST),
    ]
    resolved = read_study(study(priors)).resolved
    assert read_study(tomllib.loads(as_toml(resolved))).resolved == resolved


def test_a_component_may_come_from_the_priors_file(finish, saved):
    table = saved("name,alpha,beta\nhistory,2,98\n")
    priors = 'robust = { mixture = [{ weight = 0.8, prior = "history" }, { prior = "uniform" }] }'
    bounds = finish(study(priors, priors_file=table)).table("boundaries")
    assert bounds["accept_max"][:8].tolist() == ACCEPT_MAX


def test_objects_serve_in_a_dict_study(finish):
    mixed = {"mixture": [{"weight": 0.8, "prior": HISTORY}, {"weight": 0.2, "prior": "uniform"}]}
    studies = [
        study("", policies=[Bayes(theta_crit=0.05, level=0.95, prior=ROBUST)]),
        study() | {"priors": {"robust": ROBUST}},
        study() | {"priors": {"robust": mixed}},
    ]
    for place, keys in enumerate(studies):
        assert finish(keys, str(place)).table("boundaries")["accept_max"].tolist() == ACCEPT_MAX


def test_an_estimation_study_is_compare_estimators(finish):
    keys = {"theta_crit": 0.05, "n": [0, 20, 100], "theta": [0, 0.02, 0.25, 1]}
    priors = tomllib.loads(f"history = {{ alpha = 2, beta = 98 }}\nrobust = {WRITTEN}")
    result = finish({"kind": "estimation", "priors": priors, **keys})
    expected = simcore.compare_estimators(**keys, interval="clopper-pearson", prior=[HISTORY, ROBUST])
    for table in ("risk", "trajectories"):
        for name, values in getattr(expected, table).items():
            np.testing.assert_array_equal(result.table(table)[name].astype(float), values.ravel())
            assert np.isfinite(values[2]).all()
    assert expected.trajectories["p_meets_low"][2, 1, 2] == pytest.approx(0.012459, abs=5e-7)
    described = result.table("estimators").iloc[2]
    assert described["mixture"] == prior_text(ROBUST) and described[list(BOX_KEYS)].isna().all()


def test_a_sequential_study_with_a_mixture_is_a_plan(command, tmp_path):
    policy = {"rule": "bayes", "level": 0.95, "reject_level": 0.05}
    (tmp_path / "plan.toml").write_text(as_toml(study(kind="sequential", n=[8, 33, 60], policies=[policy])))
    told = command("assess", "--plan", "plan.toml", "--tests", 33, "--failures", 1, "--json")
    assert json.loads(told.stdout)["results"][0]["decision"] == "accept"


def test_a_family_on_reliability_is_doubted_at_its_highest_mean():
    priors = "p = { mixture = [{ weight = [0.1, 0.9], alpha = 98, beta = 2 }, { mean = 0.1, strength = 2 }] }"
    (warning,) = read_study(study(priors)).warnings
    assert "p, at its highest mean, expects 89.2%" in warning


@pytest.mark.parametrize(
    ("components", "message"),
    [
        (
            '{ weight = 0.8, prior = "uniform" }, { weight = 0.3, prior = "jeffreys" }',
            "'p': .* add up to 1.1",
        ),
        (
            '{ weight = [0.7, 0.8], prior = "uniform" }, { weight = 0.2, prior = "jeffreys" }',
            "takes the rest",
        ),
        ('{ prior = "uniform" }, { prior = "jeffreys" }', "only one component may leave out its weight"),
        ('{ weight = 0.6, prior = "uniform" }, ' * 2 + '{ prior = "uniform" }', "as much as 1.2"),
        ('{ weight = 80, prior = "uniform" }', "component 1: .*for 80% write 0.8"),
        ('{ weight = 0.5, prior = "uniform" }, { prior = "vacuous" }', "component 2: vacuous is a set"),
        ("{ mean = 0.1, strength_low = 2, strength_high = [2, 3] }", "is a set of priors"),
        ("{ alpha = [0, 1], beta = 9 }", "never fails or always does"),
        ('{ prior = "p" }', "component of itself"),
        ('{ prior = "unifrom" }', "did you mean 'uniform'"),
        ('{ wieght = 1, prior = "uniform" }', "did you mean 'weight'"),
        ('{ prior = "uniform", alpha = 1 }', "give either keys"),
        ("{ weight = 1 }", "give either keys"),
        ('"uniform"', "component 1: it must be a table"),
        ('{ weight = 0.005, prior = "uniform" }, ' * 200, "at most 100 components"),
        ("", "mixture is empty"),
    ],
    ids=lambda text: text[:30],
)
def test_a_mistake_is_named_once(components, message):
    with pytest.raises(InputError, match=message) as caught:
        read_study(study(f"p = {{ mixture = [{components}] }}"))
    assert len(caught.value.problems) == 1


def test_other_keys_cannot_stand_beside_a_mixture():
    with pytest.raises(InputError, match="strength cannot stand beside mixture"):
        read_study(study(f"p = {WRITTEN[:-1]}, strength = 5 }}"))


@pytest.mark.parametrize("given", [ROBUST, {"prior": ROBUST}, tomllib.loads(f"a = {WRITTEN}")["a"]])
def test_a_system_refuses_a_mixture(finish, given):
    with pytest.raises(InputError, match="component 'A': a system's components cannot have mixtures"):
        finish({"kind": "system", "structure": "series(A)", "components": {"A": given}})
    with pytest.raises(InputError, match="cannot have mixtures"):
        Component(prior=ROBUST)
