"""What tests show of a system, against the textbook rules and quadrature."""

import math
from types import SimpleNamespace

import numpy as np
from scipy import stats

from simcore import Prior
from simcore.system.evidence import Evidence, evidence_warnings
from simcore.system.evidence.classical import classical_bound
from simcore.system.model import Model
from simcore.system.moments.program import MEAN, VARIANCE
from simcore.system.plans.dispersion import Disperser
from tests.oracles import system_evidence as oracle
from tests.oracles.system import text
from tests.soak.harness import assert_close, check, log_uniform
from tests.soak.random_systems import component


def built(structure, components):
    return Model(text(structure), {name: component(keys) for name, keys in components.items()}, {}, 5)


def findings_of(model, level=0.95, system_tests=None):
    evidence, ranges = Evidence(model, level, system_tests), np.array(Disperser(model).now().ranges())[..., 0]
    rows = np.concatenate([evidence.compute(part) for part in range(evidence.part_count)])
    row = evidence.columns(rows, tuple(ranges[:, MEAN]), tuple(ranges[:, VARIANCE]))
    return SimpleNamespace(
        numbers=row, prior=row["prior"], warnings=evidence.warnings + evidence_warnings(row)
    )


def prior_of(written):
    return Prior(**{key: float(value) for key, value in (pair.split("=") for pair in written.split(","))})


def _tree(rng, units, *, votes):
    if len(units) == 1:
        return units[0]
    cuts = sorted(rng.sample(range(1, len(units)), rng.randint(1, min(2, len(units) - 1))))
    parts = [_tree(rng, units[a:b], votes=votes) for a, b in zip([0, *cuts], [*cuts, None], strict=True)]
    return rng.choice([1, 1, len(parts), 2 if votes else 1]), parts


def _tested(rng):
    tests = rng.choice([1, 3, 10, 22, 59, 300, 5000])
    return {
        "mean": 0.05,
        "strength": 2,
        "tests": tests,
        "failures": min(tests, rng.choice([0, 0, 0, 1, 2, 7])),
    }


def series_parallel(rng):
    components = {"A": _tested(rng)}
    for name in "BCDEFGH"[: rng.randint(0, 7)]:
        kinds = [_tested(rng), {"probability": log_uniform(rng, 1e-4, 0.5)}, {"same_type_as": "A"}]
        components[name] = rng.choices(kinds, [4, 1, 1])[0]
    structure = _tree(rng, rng.sample(list(components), len(components)), votes=False)
    return {"structure": structure, "components": components, "level": rng.choice([0.8, 0.9, 0.95, 0.99])}


@check(series_parallel, cases=2000, quick=30)
def classical(structure, components, level):
    types = {name: keys.get("same_type_as", name) for name, keys in components.items()}
    data = {}
    for name, kind in types.items():
        keys, units = components[kind], list(types.values()).count(kind)
        data[name] = keys.get("probability") or (keys["tests"] / units, keys["failures"] / units)
    found = classical_bound(built(structure, components), level).bound
    assert_close(found, oracle.maximus(structure, data, level), 1e-6, what="the classical bound")


def two_types(rng):
    """Further units are of those types, or known."""
    components = {
        name: {"mean": log_uniform(rng, 0.003, 0.2, 2), "strength": log_uniform(rng, 5, 300, 2)}
        for name in "AB"
    }
    for name in "CDE"[: rng.choice([0, 0, 1, 2, 3])]:
        kinds = [{"same_type_as": rng.choice("AB")}, {"probability": log_uniform(rng, 1e-3, 0.05, 2)}]
        components[name] = rng.choice(kinds)
    structure = _tree(rng, rng.sample(list(components), len(components)), votes=True)
    return {"structure": structure, "components": components, "level": rng.choice([0.8, 0.9, 0.95])}


def theta_from(structure, components):
    def theta(x, y):
        own = {"A": x, "B": y}
        return oracle.theta_of(
            structure,
            {
                name: keys.get("probability") or own[keys.get("same_type_as", name)]
                for name, keys in components.items()
            },
        )

    return theta


def shapes_of(keys):
    return keys["mean"] * keys["strength"], (1 - keys["mean"]) * keys["strength"]


def with_system_tests(rng):
    tests = rng.choice([3, 12, 40, 300, 5000])
    return two_types(rng) | {"tests": tests, "failures": min(tests, rng.choice([0, 0, 1, 2, 6]))}


@check(with_system_tests, cases=18, quick=1)
def combined(structure, components, level, tests, failures):
    found = findings_of(built(structure, components), level, (tests, failures))
    given = theta_from(structure, components), shapes_of(components["A"]), shapes_of(components["B"])
    numbers, (mean, bound, tails) = found.numbers, oracle.posterior(*given, tests, failures, level)
    chance = min(1, 2 * min(tails))
    assert_close(
        numbers["conflict_p_value"], chance, 0, 0.03 * math.sqrt(chance) + 1e-4, "the conflict's p-value"
    )
    bounds = {"upper_bound": oracle.posterior(*given, 0, 0, level)[1]}
    if math.isnan(numbers["combined_mean_high"]):
        assert chance < 0.01 and found.warnings and found.prior is None
    else:
        assert_close(numbers["combined_mean_high"], mean, 0.002, 5 * numbers["combined_mean_se"], "the mean")
        bounds["combined_upper_bound"], prior = bound, prior_of(found.prior)
        matched = stats.beta.ppf(level, *shapes_of({"mean": prior.mean_low, "strength": prior.strength_low}))
        assert matched >= 0.98 * bound - 6 * numbers["combined_upper_bound_se"]
    for name, exact in bounds.items():
        error = numbers[f"{name}_se"]
        assert_close(numbers[f"{name}_high"] - 2 * error, exact, 0.01, 5 * error, name)
