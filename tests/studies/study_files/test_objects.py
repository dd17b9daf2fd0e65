import copy

import numpy as np
import pytest

from simcore import Bayes, Classical, Component, Fixed, InputError, Mean, Prior, Sprt, Table, Truth
from simcore.batch.manifest import study_hash
from simcore.sweeps.labels import prior_keys
from studies.kinds.study import read_study
from studies.study_files.objects import in_plain_keys

DECISION = {"kind": "decision", "theta_crit": 0.05, "n": [45, 77], "theta": 0.05}
BOX = {"mean_low": 0.02, "mean_high": 0.06, "strength": 20}
SPRT = {"theta_good": 0.01, "theta_bad": 0.05, "producer_risk": 0.05, "consumer_risk": 0.1}
EXACT = Classical(theta_crit=0.05, level=0.95)

PAIRS = {
    "every rule": (
        DECISION,
        {
            "priors": {"box": Prior(**BOX), "old": Prior(alpha=2, beta=98)},
            "policies": [
                EXACT,
                Bayes(theta_crit=0.05, prior=Prior(**BOX), level=np.float64(0.9), reject_level=0.1),
                Mean(theta_crit=0.05, prior="uniform"),
                Fixed(max_failures=0),
                Sprt(**SPRT),
                Table(accept_max=np.array([0, 1]), reject_min=(2, 2)),
                {"rule": "mean", "name": "all"},
            ],
        },
        {
            "priors": {"box": BOX, "old": {"alpha": 2, "beta": 98}},
            "policies": [
                {"rule": "classical", "level": 0.95},
                {"rule": "bayes", "prior": "box", "level": 0.9, "reject_level": 0.1},
                {"rule": "mean", "prior": "uniform"},
                {"rule": "fixed", "max_failures": 0},
                {"rule": "sprt", **SPRT},
                {"rule": "table", "accept_max": [0, 1], "reject_min": [2, 2]},
                {"rule": "mean", "name": "all"},
            ],
        },
    ),
    "names, a truth and the rules' requirement": (
        {**DECISION, "theta_crit": None, "method": "monte-carlo", "seed": 1},
        {"policies": {"exact": EXACT}, "truth": Truth(lot_size=10, lot_correlation=0.1)},
        {
            "theta_crit": 0.05,
            "policies": [{"name": "exact", "rule": "classical", "level": 0.95}],
            "truth": {"lot_size": 10, "lot_correlation": 0.1},
        },
    ),
    "a prior with no name": (
        {**DECISION, "kind": "estimation"},
        {"prior": [Prior(alpha=1, beta=9), "uniform"]},
        {"prior": ["(alpha=1, beta=9)", "uniform"], "priors": {"(alpha=1, beta=9)": {"alpha": 1, "beta": 9}}},
    ),
    "components": (
        {"kind": "system", "structure": "series(A, B, C, D)"},
        {
            "components": {
                "A": Prior(mean=0.15, strength=7),
                "B": Component(prior=Prior(**BOX), tests=5, cost=2),
                "C": Component(same_type_as="B"),
                "D": Component(probability=0),
            }
        },
        {
            "components": {
                "A": {"mean": 0.15, "strength": 7},
                "B": {**BOX, "tests": 5, "failures": 0, "cost": 2},
                "C": {"same_type_as": "B"},
                "D": {"probability": 0},
            }
        },
    ),
}


@pytest.mark.parametrize("case", PAIRS)
def test_objects_give_the_hash_of_plain_keys(case):
    common, objects, keys = PAIRS[case]
    plain = common | keys
    assert study_hash(read_study(in_plain_keys(common | objects)).resolved) == study_hash(
        read_study(plain).resolved
    )
    assert in_plain_keys(copy.deepcopy(plain)) == plain


def test_a_prior_keeps_every_bit():
    random = np.random.default_rng(1)
    for digits in (1, 3, 17):
        for one, other in (10 ** random.uniform(-1, 3, (100, 2))).round(digits).tolist():
            for prior in (Prior(alpha=one, beta=other), Prior(mean=one / 1000, strength=other)):
                assert Prior(**prior_keys(prior)) == prior


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"theta_crit": 0.1}, "policy 1: its theta_crit is 0.05, but the study has theta_crit = 0.1"),
        ({"theta_crit": [0.05, 0.1]}, "2 values of theta_crit"),
        ({"theta_crit": None, "reliability": 0.9}, "the study has reliability = 0.9"),
        ({"theta_crit": None, "policies": [EXACT, Mean(theta_crit=0.1, prior="uniform")]}, "0.05 to 0.1"),
        ({"policies": [Mean(theta_crit=0.05, prior=Prior(**BOX)), {"rule": "mean"}]}, "takes all"),
    ],
)
def test_what_would_change_a_policy_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        in_plain_keys({**DECISION, "policies": [EXACT], **keys})


def test_a_reliability_agrees_with_its_complement():
    study = {"reliability": 0.999999, "policies": Classical(theta_crit=1e-6, level=0.9)}
    assert in_plain_keys(study) == {
        "reliability": 0.999999,
        "policies": [{"rule": "classical", "level": 0.9}],
    }
