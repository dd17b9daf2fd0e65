"""Telling from a log how its stresses were chosen."""

import numpy as np
import pytest

from simcore.distributions.streams import stream
from simcore.response.designs.design import Design
from simcore.response.designs.simulation import simulate_tests
from simcore.response.model import Model
from simcore.response.procedure import Procedure
from simcore.response.samples import split
from simcore.response.shot_order import order_warnings

KEYS = {"low": -4, "high": 4, "sigma_guess": 1}
LOGS = 40


def warnings_on(stress, failures, tests=None, design=None, direction="rising"):
    model = Model(transform="none", direction=direction)
    samples = split(model, stress, failures, tests)[0]
    keys = {"design": design} | (KEYS if design not in (None, "fixed") else {})
    procedure = Procedure.checked(keys, samples, model, has_transform=True)
    return order_warnings(samples, model, procedure, is_said=design is not None)


def logs_of(name, **keys):
    x, failed = simulate_tests(Design.checked(name, **KEYS, **keys), 24, "probit", 0.7, 1.3, stream(1), LOGS)
    return list(zip(x, failed, strict=True))


@pytest.mark.parametrize("name", ["bruceton", "langlie", "neyer"])
@pytest.mark.parametrize(("direction", "sign"), [("rising", 1), ("falling", -1)])
def test_adaptive_logs_look_so(name, direction, sign):
    found = [warnings_on(sign * x, failed, direction=direction) for x, failed in logs_of(name)]
    assert sum(map(bool, found)) >= 0.9 * LOGS
    assert all(("bruceton" in text) <= (name == "bruceton") for texts in found for text in texts)


def test_fixed_stresses_in_any_order_seldom_do():
    rng, levels, doubted = np.random.default_rng(2), np.resize([-2.0, -1, 0, 1, 2], 25), 0
    for _ in range(LOGS):
        for x in (rng.normal(0, 2, 25).round(1), rng.permutation(levels), np.sort(levels), levels):
            doubted += bool(warnings_on(x, x >= rng.normal(size=25)))
    assert doubted <= 0.03 * 4 * LOGS


def test_a_staircase_is_known_by_its_tally_unless_it_is_said_to_be_fixed():
    # Dixon and Mood's (1948) counts.
    tally = [0.8, 1.1, 1.4, 1.7, 2.0], [0, 2, 18, 10, 1], [2, 20, 27, 10, 1]
    assert "bruceton" in warnings_on(*tally)[0]
    assert not warnings_on(*tally, design="fixed")
    assert not warnings_on(*tally[:2], 27)


@pytest.mark.parametrize("name", ["bruceton", "langlie", "neyer"])
def test_a_log_may_be_rounded_or_overruled_once_but_not_sorted(name):
    for x, failed in logs_of(name, resolution=0.05):
        assert not warnings_on(x, failed, design=name)
        assert not warnings_on(np.append(x[:-1], 3), failed, design=name)
        order = np.argsort(x)
        assert f"do not follow the {name} design" in warnings_on(x[order], failed[order], design=name)[0]
