"""Stress tests as people run and record them, drawn as the arguments of `fit_response`."""

import math
from statistics import NormalDist

import numpy as np

from tests.soak.harness import log_uniform


def _staircase(rng, chance, most):
    step, x, rows = rng.choice([0.5, 1, 2]), rng.randint(-3, 3), []
    for _ in range(rng.randint(3, most)):
        failed = int(rng.random() < chance(x))
        rows.append((x, 1, failed))
        x += -step if failed else step
    return rows


def _at_fixed_stresses(rng, chance, stresses, sizes):
    draws = np.random.default_rng(rng.getrandbits(32))
    return [(x, n, int(draws.binomial(n, chance(x)))) for x, n in zip(stresses, sizes, strict=True)]


def _grouped(rng, chance, most):
    count, start, step = rng.randint(1, 7), rng.randint(-5, 1), rng.choice([0.5, 1, 3])
    size = rng.choice([2, 5, 10, 29, 100, 5000])
    sizes = [rng.choice([size, size, rng.randint(1, size)]) for _ in range(count)]
    return _at_fixed_stresses(rng, chance, [start + step * level for level in range(count)], sizes)


def _scattered(rng, chance, most):
    count, width = rng.randint(1, rng.choice([6, most])), rng.choice([0.5, 2, 8])
    return _at_fixed_stresses(
        rng, chance, [round(rng.uniform(-width, width), 2) for _ in range(count)], [1] * count
    )


def draw_rows(rng, most=40):
    """Rows of (x, tests, failures), where x is in sigmas from the median. A few run against the curve."""
    chance = rng.choices(
        [NormalDist().cdf, lambda x: 1 / (1 + math.exp(-x)), lambda x: 0.5 - math.atan(x) / 9], [6, 3, 1]
    )
    return rng.choice([_staircase, _grouped, _grouped, _scattered])(rng, chance[0], most)


def draw_test(rng, most=40, groups=1):
    transform, sign = rng.choice(["log", "log10", "none"]), rng.choice([1, 1, -1])
    unit = rng.choice([1, 1, 25.4, 1e-9, 1e12])
    offset = rng.choice([100, 1e6] if transform != "none" else [0, -40, 100, 1e6, 1e9])
    ratio = rng.choice([0, 0.05, 0.4]) if transform != "none" else 0

    def stress(x):
        return float(f"{unit * (100 * math.exp(ratio * sign * x) if ratio else offset + sign * x):.13g}")

    rows = [(*row, f"lot {group}") for group in range(groups) for row in draw_rows(rng, most)]
    x, tests, failures, labels = map(list, zip(*rows, strict=True))
    small = log_uniform(rng, 1e-9, 0.5, 1)
    return {
        "stress": list(map(stress, x)),
        "tests": tests,
        "failures": failures,
        **({"group": labels} if groups > 1 else {}),
        "link": rng.choice(["probit", "logit", "cloglog", "loglog"]),
        "transform": transform,
        "direction": "rising" if sign > 0 else "falling",
        "level": rng.choice([0.8, 0.9, 0.95, 0.95, 0.99, 0.9999]),
        "stresses": [stress(rng.choice([rng.choice(x), round(rng.uniform(-7, 5), 1) + 0.003]))],
        "probabilities": [rng.choice([small, small, 0.5, 1 - small])],
    }


def with_fewer_rows(case):
    columns = [name for name in ("stress", "tests", "failures", "group") if name in case]
    for row in range(len(case["stress"]) * (len(case["stress"]) > 1)):
        yield case | {name: case[name][:row] + case[name][row + 1 :] for name in columns}
