"""Systems as people write them: named blocks used in several places, like gates nested, and shared types."""

from simcore import Component, Prior, System
from tests.oracles.system import text
from tests.soak.harness import log_uniform


def _gate(rng, inputs):
    kind = rng.choices(["series", "parallel", "vote"], [5, 4, 1])[0]
    return {"series": 1, "parallel": len(inputs), "vote": rng.randint(1, len(inputs))}[kind], inputs


def _expression(rng, units, blocks, depth):
    def named():
        return rng.choice(list(blocks)) if blocks and rng.random() < 0.4 else next(units)

    inputs = [
        _expression(rng, units, blocks, depth - 1) if depth and rng.random() < 0.3 else named()
        for _ in range(rng.choice([2, 2, 3, 3, 4]))
    ]
    return _gate(rng, inputs)


def _units(rng, most):
    """Mostly a new unit, and sometimes one that is already in use."""
    used = []
    while True:
        if len(used) < most and (not used or rng.random() < 0.75):
            used.append("ABCDEFGHIJKL"[len(used)])
            yield used[-1]
        else:
            yield rng.choice(used)


def names_in(part, blocks):
    if not isinstance(part, str):
        return [name for child in part[1] for name in names_in(child, blocks)]
    return [part, *(names_in(blocks[part], blocks) if part in blocks else ())]


def tidied(structure, blocks, components):
    """Without the blocks and components that the structure does not reach."""
    used = set(names_in(structure, blocks))
    kept = {name: keys for name, keys in components.items() if name in used}
    for name, keys in kept.items():
        if keys.get("same_type_as", name) not in used:
            kept[name] = components[keys["same_type_as"]]
    return {
        "structure": structure,
        "blocks": {name: block for name, block in blocks.items() if name in used},
        "components": kept,
    }


def _mean(rng):
    return log_uniform(rng, *rng.choices([(1e-3, 0.6), (1e-9, 1e-3)], [4, 1])[0], digits=2)


def _seen(rng):
    tests = rng.choice([0, 0, 5, 20, 50, 300, 2000])
    return {"tests": tests, "failures": min(tests, rng.choice([0, 0, 0, 1, 2, 5]))} if tests else {}


def precise_prior(rng):
    return {"mean": _mean(rng), "strength": log_uniform(rng, 1, 1e6, digits=2)} | _seen(rng)


def set_of_priors(rng):
    mean, strength = _mean(rng), log_uniform(rng, 1, rng.choice([10, 100, 1e4]), digits=2)
    means = {"mean_low": mean, "mean_high": min(0.9, float(f"{mean * rng.choice([1.5, 3, 10, 100]):.3g}"))}
    widest = min(1e6, float(f"{strength * rng.choice([1.5, 3, 10, 1000, 1e6]):.3g}"))
    strengths = {"strength_low": strength, "strength_high": widest}
    boxes = [means | strengths, {"mean": mean} | strengths, means | {"strength": strength}]
    return rng.choices(boxes, [6, 2, 1])[0] | _seen(rng)


def random_system(rng, most_units=8, most_sets=0):
    units, blocks = _units(rng, most_units), {}
    for name in "xyz"[: rng.randint(0, 3)]:
        blocks[name] = _expression(rng, units, blocks, rng.randint(0, 1))
    structure = _expression(rng, units, blocks, 2)
    components = {}
    for name in sorted(set(names_in(structure, blocks)) - set(blocks)):
        originals = [other for other, keys in components.items() if "same_type_as" not in keys]
        kind = rng.random()
        if originals and kind < 0.15:
            components[name] = {"same_type_as": rng.choice(originals)}
        elif len(originals) < most_sets and (not originals or kind < 0.85):
            components[name] = set_of_priors(rng)
        else:
            components[name] = {"probability": _mean(rng)} if kind > 0.8 else precise_prior(rng)
    return tidied(structure, blocks, components)


def _simpler_parts(part):
    if isinstance(part, str):
        return
    threshold, inputs = part
    for place, child in enumerate(inputs):
        yield child
        rest = [*inputs[:place], *inputs[place + 1 :]]
        if len(rest) > 1:
            yield min(threshold, len(rest)), rest
        for simpler in _simpler_parts(child):
            yield threshold, [*inputs[:place], simpler, *inputs[place + 1 :]]


def simpler_systems(case):
    structure, blocks, components = case["structure"], case["blocks"], case["components"]
    for part in _simpler_parts(structure):
        yield case | tidied(part, blocks, components)
    for name, block in blocks.items():
        for part in _simpler_parts(block):
            yield case | tidied(structure, blocks | {name: part}, components)
    for name, keys in components.items():
        if keys != (plain := {"mean": 0.1, "strength": 10}):
            yield case | {"components": components | {name: plain}}


def written_out(part, blocks):
    if isinstance(part, str):
        return written_out(blocks[part], blocks) if part in blocks else part
    return part[0], [written_out(child, blocks) for child in part[1]]


def component(keys):
    numbers = {key: value for key, value in keys.items() if key.startswith(("mean", "strength"))}
    others = {key: value for key, value in keys.items() if key not in numbers}
    return Component(**others, **({"prior": Prior(**numbers)} if numbers else {}))


def built(structure, blocks, components):
    return System(
        text(structure),
        {name: component(keys) for name, keys in components.items()},
        blocks={name: text(block) for name, block in blocks.items()},
    )
