"""Fault trees of up to 150 events, with many gates in common, against a sum over all states.

So that the sum is within reach, all but a few events are known to have happened or not. The diagram is built from
the logic alone, so it is no smaller for that, and the mean depends on every path that agrees with those events.
"""

from contextlib import ExitStack
from functools import cache
from unittest.mock import patch

import numpy as np

from simcore.system.model import Model
from simcore.system.moments import means, modules
from simcore.system.moments.program import MEAN, VARIANCE, evaluate
from tests.oracles.system import text
from tests.soak.checks.systems import noise, oracle
from tests.soak.harness import assert_close, check, log_uniform
from tests.soak.random_systems import component

_MOST_FREE = 12
# Limits that only much larger trees would reach.
ROUTES = {
    "usual": [],
    "no variance": [(modules, "MAX_STEPS", 0)],
    "no rests": [(modules, "MAX_STEPS", 0), (means, "_MOST_NODES_WITH_RESTS", 0)],
}


def _gates(rng, events):
    """Layers of gates over subsystems of neighbouring events, with supplies that are used all over."""
    below, blocks = list(events), {}
    supplies, is_or = rng.sample(events, len(events) // 4), rng.random() < 0.5
    while len(below) > 1:
        layer = []
        while below:
            count = rng.choice([2, 2, 3, 3, 4, 5])
            inputs, below = below[:count], below[count:]
            inputs = list(dict.fromkeys(inputs + rng.sample(supplies, rng.choice([0, 1, 1, 2]))))
            rng.shuffle(inputs)
            usual = 1 if is_or else len(inputs)
            layer.append(f"g{len(blocks)}")
            blocks[layer[-1]] = rng.choice([usual, usual, usual, rng.randint(1, len(inputs))]), inputs
        supplies += rng.sample(layer, len(layer) // 2)
        below, is_or = layer, not is_or
    return below[0], blocks


def _fails(top, blocks, failed):
    @cache
    def fails(name):
        return sum(map(fails, blocks[name][1])) >= blocks[name][0] if name in blocks else name in failed

    return fails(top)


def random_tree(rng):
    events = [f"e{number}" for number in range(rng.choice([12, 30, 60, 90, 120, 150]))]
    top, blocks = _gates(rng, events)
    # Events happen one by one until the top does. The others stay as they then are, on the edge of failure.
    order = rng.sample(events, len(events))
    count = next(count for count in range(len(order) + 1) if _fails(top, blocks, set(order[:count])))
    failed = set(order[:count])
    critical = [name for name in order[:count] if not _fails(top, blocks, failed - {name})]
    free = list(dict.fromkeys(critical[:3] + rng.sample(events, _MOST_FREE)))[:_MOST_FREE]
    components = {name: {"probability": int(name in failed)} for name in events}
    originals, sharing = [], rng.choice([0, 0.4])
    for name in free:
        mean = log_uniform(rng, 1e-4, 0.6, digits=2)
        if originals and rng.random() < sharing:
            components[name] = {"same_type_as": rng.choice(originals)}
        elif rng.random() < 0.3:
            components[name] = {"probability": mean}
        else:
            components[name] = {"mean": mean, "strength": log_uniform(rng, 1, 1e4, digits=2)}
            originals.append(name)
    return {"top": top, "blocks": blocks, "components": components, "route": rng.choice(list(ROUTES))}


def _states(top, blocks, components):
    free = {name: keys for name, keys in components.items() if keys.get("probability") not in (0, 1)}
    # At least 0 of one input have always failed, and at least 2 never.
    settled = {
        name: (0 if keys["probability"] else 2, [next(iter(free))])
        for name, keys in components.items()
        if name not in free
    }
    return oracle(top, blocks | settled, free)


@check(random_tree, cases=200, quick=10)
def large_trees(top, blocks, components, route):
    with ExitStack() as stack:
        for limit in ROUTES[route]:
            stack.enter_context(patch.object(*limit))
        model = Model(
            top,
            {name: component(keys) for name, keys in components.items()},
            {name: text(block) for name, block in blocks.items()},
            grid=2,
        )
    states, beliefs = _states(top, blocks, components)
    (mean,), picks = states.mean(beliefs), np.zeros((len(model.types), 1), np.int64)
    found = evaluate(model.program, model.tables[0], picks)[:, 0]
    assert_close(found[MEAN], mean, 1e-10, what="the mean")
    assert_close(
        evaluate(model.means_only, model.tables[0], picks)[MEAN, 0], mean, 1e-10, what="the mean alone"
    )
    if model.has_exact_variance:
        assert_close(found[VARIANCE], states.variance(beliefs)[0], 1e-9, noise(mean), "the variance")
