"""What is simulated: a design with its number of shots, or fixed stresses with their numbers of tests.

Each has a scale of its own, t = (x - centre) / scale, which the outcomes do not move.
"""

from abc import ABC, abstractmethod

import numpy as np

from simcore.arrays import Bools, Floats, Ints
from simcore.distributions.streams import Stream, binomial
from simcore.jit import kernel
from simcore.response.claims.lattice import Spacing
from simcore.response.claims.statistic import Curve, judge_counts, judge_shots
from simcore.response.designs.design import Design
from simcore.response.designs.simulation import simulate_tests
from simcore.response.fit.links import LINKS

_BINS = 64
# Tests at each curve, and the lattice. It is finest where outcomes are few, and critical values change abruptly.
_EFFORT = {
    "fixed": (4000, Spacing(0.5, 0.5, 5)),
    "bruceton": (2000, Spacing(0.5, 0.5)),
    "langlie": (2000, Spacing(0.5, 1.0)),
    "neyer": (4000, Spacing(1.0, 2.0)),
    "bayes": (2000, Spacing(0.5, 0.5)),
}


def _distinct(failures: Ints | Bools, tests: Ints) -> tuple[Ints, Ints]:
    """A small test has few likely outcomes, and each need be judged only once: its row, and each row's outcome."""
    if np.log2(tests + 1).sum() >= 62:
        return np.arange(len(failures)), np.arange(len(failures))
    numbers = failures @ (np.cumprod(tests + 1) // (tests + 1))
    _, rows, copies = np.unique(numbers, return_index=True, return_inverse=True)
    return rows, copies


class Experiment(ABC):
    def __init__(self, name: str, centre: float, scale: float) -> None:
        self.centre, self.scale = centre, scale
        self.replicates, self.spacing = _EFFORT[name]

    def scaled(self, x: Floats) -> Floats:
        return (x - self.centre) / self.scale

    @abstractmethod
    def simulate(
        self, link: str, truth: Curve, scores: Floats, replicates: int, state: Stream
    ) -> tuple[Floats, Floats]:
        """For each simulated test, the roots at the true stresses and the two falls to the true curve."""


class Adaptive(Experiment):
    def __init__(self, design: Design, shots: int) -> None:
        super().__init__(design.name, design.centre, design.spread)
        self.design, self.shots = design, shots

    def simulate(
        self, link: str, truth: Curve, scores: Floats, replicates: int, state: Stream
    ) -> tuple[Floats, Floats]:
        sigma = self.scale / truth.b
        x, failed = simulate_tests(
            self.design, self.shots, link, self.centre - truth.z * sigma, sigma, state, replicates
        )
        distinct, copies = _distinct(failed, np.ones(self.shots, np.int64))
        t, failed = self.scaled(x[distinct]), failed[distinct]
        roots, falls = judge_shots(t, failed, LINKS[link].table, LINKS[link].code, truth, scores)
        return roots[copies], falls[copies]


@kernel
def _draw_failures(state: Stream, tests: Ints, chances: Floats, replicates: int) -> Ints:
    failures = np.empty((replicates, tests.size), np.int64)
    for replicate in range(replicates):
        for level in range(tests.size):
            failures[replicate, level] = binomial(state, tests[level], chances[level])
    return failures


class Fixed(Experiment):
    """`x` may repeat, and be in any order."""

    def __init__(self, x: Floats, tests: Ints) -> None:
        levels, places = np.unique(x, return_inverse=True)
        super().__init__("fixed", float(levels[0] + levels[-1]) / 2, float(levels[-1] - levels[0]) or 1.0)
        self.t, self.tests = self.scaled(levels), np.bincount(places, tests).astype(np.int64)

    def levels(self, truth: Curve) -> tuple[Floats, Ints]:
        """Very many stresses are gathered into bins, which are narrow where this curve bends."""
        if self.t.size <= _BINS:
            return self.t, self.tests
        places = np.arcsinh((truth.z + truth.b * self.t).clip(-40, 40))
        bins = np.searchsorted(np.linspace(places[0], places[-1], _BINS + 1)[1:-1], places)
        tests, moments = np.bincount(bins, self.tests), np.bincount(bins, self.tests * self.t)
        return moments[tests > 0] / tests[tests > 0], tests[tests > 0].astype(np.int64)

    def simulate(
        self, link: str, truth: Curve, scores: Floats, replicates: int, state: Stream
    ) -> tuple[Floats, Floats]:
        t, tests = self.levels(truth)
        failures = _draw_failures(state, tests, LINKS[link].cdf(truth.z + truth.b * t), replicates)
        distinct, copies = _distinct(failures, tests)
        roots, falls = judge_counts(
            t, tests, failures[distinct], LINKS[link].table, LINKS[link].code, truth, scores
        )
        return roots[copies], falls[copies]
