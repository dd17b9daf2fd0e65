"""Importance measures, minimal cut sets and common cause, against a sum over all states in exact fractions."""

import math
from fractions import Fraction
from itertools import product
from unittest.mock import patch

import numpy as np

from simcore.system.importance import measures
from simcore.system.importance.cut_sets import cut_sets
from simcore.system.importance.measures import MEASURES, importance
from simcore.system.model import Model
from simcore.system.moments.program import MEAN, VARIANCE, evaluate
from simcore.system.structure.common_cause import Group
from tests.oracles.importance import Events
from tests.oracles.system import text, updated
from tests.oracles.system_states import type_of
from tests.soak.harness import assert_close, check
from tests.soak.random_systems import component, random_system, written_out


def model_of(structure, blocks, components, groups):
    return Model(
        text(structure),
        {name: component(keys) for name, keys in components.items()},
        {name: text(block) for name, block in blocks.items()},
        5,
        {name: Group(*group) for name, group in groups.items()},
    )


def oracle(structure, blocks, components, groups):
    """The events, and the beliefs at every corner of the set of priors."""
    types = {name: type_of(components, name) for name in components}
    corners = {}
    for kind in dict.fromkeys(types.values()):
        keys = components[components[kind].get("same_type_as", kind)]
        if "probability" in keys:
            corners[kind] = [(keys["probability"], None)]
        else:
            box = (
                [value for key, value in keys.items() if key.startswith(name)]
                for name in ("mean", "strength")
            )
            corners[kind] = [updated(b, keys.get("tests", 0), keys.get("failures", 0)) for b in product(*box)]
    priors = [dict(zip(corners, beliefs, strict=True)) for beliefs in product(*corners.values())]
    return Events(written_out(structure, blocks), types, groups), priors


def fault_tree(rng, most_units=6):
    """With house events and common-cause groups."""
    case, groups = random_system(rng, most_units), {}
    components = case["components"]
    free = [name for name in components if all(k.get("same_type_as") != name for k in components.values())]
    rng.shuffle(free)
    if free and rng.random() < 0.3:
        components[free.pop()] = {"probability": rng.choice([0, 1])}
    for name in ("pumps", "valves"):
        if len(free) > 1 and rng.random() < 0.4:
            first, *others = members = [free.pop() for _ in range(rng.randint(2, min(4, len(free))))]
            like = components[first] if "strength" not in components[first] else {"same_type_as": first}
            components |= dict.fromkeys(others, like)
            groups[name] = members, rng.choice([0.01, 0.05, 0.1, 0.1, 0.2, 0.5, 0, 1])
    return case | {"groups": groups}


def assert_same(found, expected, what, floor=0.0):
    if math.isfinite(expected):
        assert_close(found, expected, 1e-9, floor, what)
    else:
        np.testing.assert_equal(found, expected, what)


def assert_ranges(columns, events, priors):
    tables = np.array([list(events.measures(beliefs).values()) for beliefs in priors])
    assert columns["component"] == events.names
    if not any(map(events.mean, priors)):
        tables[..., 1:] = np.nan
    for end, extreme in (("low", np.fmin), ("high", np.fmax)):
        for row, (name, expected) in enumerate(zip(events.names, extreme.reduce(tables), strict=True)):
            for measure, value in zip(MEASURES, expected, strict=True):
                floor = 1e-28 if measure in ("birnbaum", "criticality") else 0
                assert_same(columns[f"{measure}_{end}"][row], value, f"{measure}_{end} of {name}", floor)


@check(fault_tree, cases=400, quick=25)
def measures_of_one_prior(**case):
    found = importance(model_of(**case))
    assert found.bound == "exact"
    assert_ranges(found.columns, *oracle(**case))


def with_sets_of_priors(rng, most_units=5, most_sets=2):
    """No type has several units, so the extremes are at corners."""
    case = random_system(rng, most_units, most_sets)
    for name, keys in case["components"].items():
        if "same_type_as" in keys:
            case["components"][name] = {"probability": 0.01}
        elif "mean_low" in keys and rng.random() < 0.2:
            keys["mean_low"] = 0
    return case | {"groups": {}}


@check(with_sets_of_priors, cases=150, quick=6)
def measures_over_a_set_of_priors(**case):
    found = importance(model_of(**case))
    assert found.bound == "exact"
    assert_ranges(found.columns, *oracle(**case))


@check(lambda rng: with_sets_of_priors(rng, 10, 10), cases=400, quick=10)
def a_search_nearly_finds_the_extremes(**case):
    model = model_of(**case)
    whole = importance(model)
    with patch.object(measures, "_ENUMERATION_NANOSECONDS", 0):
        searched = importance(model)
    assert whole.bound == "exact"
    for column in measures.IMPORTANCE_COLUMNS:
        np.testing.assert_allclose(
            searched.columns[column], whole.columns[column], 0.01, 1e-28, err_msg=column
        )


@check(lambda rng: fault_tree(rng, 8) | {"most": rng.choice([1, 3, 100])}, cases=2000, quick=40)
def the_likeliest_cut_sets(most, **case):
    events, (beliefs,) = oracle(**case)
    own = {name: events.chance(beliefs, [name]) for name in events.names}
    cuts = events.cut_sets(*([name for name in own if own[name] == value] for value in (1, 0)))
    chances = {cut: events.chance(beliefs, cut) for cut in cuts}
    count, columns = vars(cut_sets(model_of(**case), most)).values()
    listed = list(map(frozenset, columns["components"]))
    assert count == len(cuts)
    assert len(set(listed)) == len(listed) == min(most, count)
    assert columns["size"] == list(map(len, listed))
    for cut, found, due in zip(listed, columns["probability"], sorted(chances.values())[::-1], strict=False):
        assert_close(found, chances[cut], 1e-12, what=f"the probability of {sorted(cut)}")
        assert_close(found, due, 1e-9, what="the next highest probability")


@check(lambda rng: fault_tree(rng, 5), cases=300, quick=15)
def moments_with_common_cause(**case):
    events, (beliefs,) = oracle(**case)
    model, mean = model_of(**case), Fraction(events.mean(beliefs))
    found = evaluate(model.program, model.tables[0], model.no_tests[:, None])[:, 0]
    assert_close(found[MEAN], mean, 1e-10, what="the mean")
    assert_close(found[VARIANCE], events.variance(beliefs), 1e-8, 1e-20 * mean**2, "the variance")
