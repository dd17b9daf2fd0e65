"""The critical value of the signed root, from simulating the experiment that was run.

At one true curve, a claim can fail in two ways: the root passes that curve's critical value, or the data do not
admit the curve, so that its critical value is not used. The simulation counts both against the confidence.
"""

import math
import threading
from typing import NamedTuple

import numpy as np
from scipy import special

from simcore.arrays import Bools, Floats
from simcore.distributions.streams import stream
from simcore.response.claims.experiments import Experiment, Fixed
from simcore.response.claims.lattice import Admitted
from simcore.response.claims.mixture import mixture_critical
from simcore.response.claims.statistic import FARTHEST, Curve, judge_shots, limits_at, pooled, signed_root
from simcore.response.fit.likelihood import Shots
from simcore.response.fit.links import LINKS
from simcore.response.fit.maximum import Fit, fit_shots
from simcore.threads import map_threads

MOST_SIMULATED_CONFIDENCE = 0.999
# The chance that the simulation at one curve gives too low a critical value.
_SIMULATION_RISK = 0.05
_MISSES_WANTED, _MOST_REPLICATES = 40, 10_000
# An adaptive design can crowd its shots, so that the true slope looks far less likely than the chi-square law allows.
_CROWDING = 7.0
# Critical values change slowly from curve to curve. A curve whose root is this far past the largest is not simulated.
_REACH = 0.6
# Outcomes are discrete, and one that ties with the critical value must count as within it.
_TIE = 1e-6
# An outcome that recurs has a large chance of its own, which may be larger at a curve between those simulated.
_REPEAT_WEIGHT = 1.4
# Keeps these streams apart from those with which the same seed simulates tests to be judged.
_PLACE = 0xC1A1


class Targets(NamedTuple):
    """A `side` of 1 asks for an upper limit on a rising curve's stress, and -1 for a lower one."""

    probability: Floats
    side: Floats

    @staticmethod
    def away_from_median(probabilities: Floats, sign: float = 1.0) -> "Targets":
        """A half has both sides: the lower stress first, where the `sign` of a falling curve is -1."""
        pairs = [(p, side) for p in probabilities for side in (-sign, sign) if side * (p - 0.5) >= 0]
        return Targets(*np.array(pairs, np.float64).reshape(-1, 2).T.copy())


def misses_allowed(replicates: int, risk: float) -> int:
    """The most misses that still show their true rate to be below `risk`."""
    chances = special.bdtr(np.arange(replicates), replicates, risk)
    return int(np.count_nonzero(chances <= _SIMULATION_RISK)) - 1


class Calibration:
    """Stresses are transformed, and the curve rises. Threads may share one, and no answer depends on the others."""

    def __init__(
        self, experiment: Experiment, link: str, targets: Targets, confidence: float, seed: int
    ) -> None:
        self.experiment, self.targets, self.seed = experiment, targets, seed
        self.link_name, self.link = link, LINKS[link]
        self.scores, self.risk = self.link.inverse(targets.probability), 1 - confidence
        # The chi-square law's critical value, below which none is taken.
        self.plain = max(float(special.ndtri(confidence)), 0.0)
        self.method = "calibrated" if confidence <= MOST_SIMULATED_CONFIDENCE else "bound"
        if isinstance(experiment, Fixed) and experiment.t.size == 1:
            self.method = "exact"
        self.replicates = max(experiment.replicates, min(round(_MISSES_WANTED / self.risk), _MOST_REPLICATES))
        self._misses = misses_allowed(self.replicates, self.risk)
        # By the chi-square law, each turns the true curve away a fiftieth as often as a claim may fail.
        fall = float(special.chdtri(1, min(self.risk, 0.05) / 50)) / 2
        self._falls = fall + (0.0 if isinstance(experiment, Fixed) else _CROWDING), fall
        self._known: dict[Curve, Floats] = {}
        self._locks: dict[Curve, threading.Lock] = {}

    def at_curve(self, curve: Curve) -> Floats:
        """For each target, a value that is high enough if this curve is the truth."""
        with self._locks.setdefault(curve, threading.Lock()):
            if curve not in self._known:
                state = stream(self.seed, _PLACE, *np.array(curve).view(np.uint64).tolist())
                roots, falls = self.experiment.simulate(
                    self.link_name, curve, self.scores, self.replicates, state
                )
                roots = np.where(
                    np.all(falls <= self._falls, axis=1, keepdims=True), roots * self.targets.side, np.inf
                )
                roots = np.sort(roots, axis=0)[::-1]
                counts = np.where(roots == np.roll(roots, 1, axis=0), _REPEAT_WEIGHT, 1.0).cumsum(axis=0)
                missed = np.count_nonzero(counts <= self._misses, axis=0)
                self._known[curve] = roots[missed, np.arange(missed.size)] + _TIE
            return self._known[curve]

    def _exact(self, shots: Shots) -> Floats:
        """Shots at one stress put the limit there or nowhere. The binomial test is the stricter, and says which."""
        _, sign, count = shots.points.T
        failures, survivals, p = count[sign > 0].sum(), count[sign < 0].sum(), self.targets.probability
        tails = np.where(
            self.targets.side > 0,
            special.betainc(failures, survivals + 1, p) if failures else 1.0,
            special.betaincc(failures + 1, survivals, p) if survivals else 1.0,
        )
        return np.where(tails <= self.risk, self.plain, np.inf)

    def _least(self, shots: Shots, fit: Fit) -> float:
        """No curve is ruled out under which these very outcomes are likelier than the risk.

        With few possible outcomes the critical value peaks sharply there, and a lattice could miss the peak.
        """
        mixed = np.flatnonzero(np.diff(shots.points[:, 0]) == 0)
        one, other = shots.points[mixed, 2], shots.points[mixed + 1, 2]
        log_orders = -np.sum(np.log1p(one + other) + special.betaln(one + 1, other + 1))
        return max(self.plain, math.sqrt(2 * max(fit.top + log_orders - math.log(self.risk), 0.0)))

    def _raised(
        self, admitted: Admitted, target: int, value: float, enough: float, jobs: int | None
    ) -> float:
        """The largest critical value among curves that it does not rule out, working outwards from the fit."""
        least, most = admitted.roots(self.scores[target], self.targets.side[target])
        # The limit already covers a curve whose root is below `value`. The flattest stand for all that are flatter.
        waiting = (most > value) | (admitted.cells[:, 1] == admitted.cells[0, 1])
        while value < enough and (near := np.flatnonzero(waiting & (least <= value + _REACH))).size:
            curves = [Curve(*cell) for cell in admitted.cells[near, :2].tolist()]
            if new := [curve for curve in curves if curve not in self._known]:
                map_threads(self.at_curve, new, jobs)
            values = np.array([self._known[curve][target] for curve in curves])
            value, waiting[near] = values[least[near] <= values].max(initial=value), False
        return value

    def _critical(self, shots: Shots, jobs: int | None, enough: Floats | None = None) -> Floats:
        """A value is raised no further once it reaches `enough`, or else once its limit is unbounded."""
        if self.method == "exact":
            return self._exact(shots)
        fit = fit_shots(shots)
        if self.method == "bound":
            return np.full(self.scores.size, mixture_critical(shots, fit, self.link, self.risk))
        if enough is None:
            pairs = zip(self.scores, self.targets.side, strict=True)
            enough = np.array(
                [side * signed_root(shots, fit, side * FARTHEST, score) for score, side in pairs]
            )
        values = np.full(self.scores.size, self._least(shots, fit))
        if targets := np.flatnonzero(values < enough).tolist():
            admitted = Admitted(shots, fit, self.link, self._falls, self.experiment.spacing)
            for target in targets:
                values[target] = self._raised(admitted, target, values[target], enough[target], jobs)
        return values

    def _limits(self, shots: Shots, critical: Floats) -> Floats:
        t = limits_at(shots, self.scores, self.targets.side, critical)
        return self.experiment.centre + self.experiment.scale * t

    def _pooled(self, stress: Floats, failed: Bools) -> Shots:
        t, failed = self.experiment.scaled(stress), np.ascontiguousarray(failed, np.bool_)
        return Shots(pooled(t, failed, np.empty((t.size, 3))), self.link.table, self.link.code)

    def claim(self, points: Floats, jobs: int | None = 1) -> tuple[Floats, Floats]:
        """Each target's limit and critical value, from the `points` of one test as `Shots` has them."""
        scaled = np.column_stack([self.experiment.scaled(points[:, 0]), points[:, 1:]])
        shots = Shots(scaled, self.link.table, self.link.code)
        critical = self._critical(shots, jobs)
        return self._limits(shots, critical), critical

    def limits(self, stress: Floats, failed: Bools, *, plain: bool = False) -> Floats:
        """The claims of each row of single shots, or else their plain likelihood-ratio limits."""
        limits, uncalibrated = (
            np.empty((len(stress), self.scores.size)),
            np.full(self.scores.size, self.plain),
        )
        for test, shots in enumerate(map(self._pooled, stress, failed)):
            limits[test] = self._limits(shots, uncalibrated if plain else self._critical(shots, 1))
        return limits

    def roots(self, stress: Floats, failed: Bools, mu: float, sigma: float) -> Floats:
        """For each row of single shots, the least critical values with which its limits hold of this curve."""
        b = self.experiment.scale / sigma
        truth = Curve(b * (self.experiment.centre - mu) / self.experiment.scale, b)
        t, failed = self.experiment.scaled(stress), np.ascontiguousarray(failed, np.bool_)
        roots, _ = judge_shots(t, failed, self.link.table, self.link.code, truth, self.scores)
        return roots * self.targets.side

    def holds(self, stress: Floats, failed: Bools, mu: float, sigma: float, jobs: int | None = 1) -> Bools:
        """Whether each row's claims are true of this curve. Where the plain limit holds, so does the claim."""
        roots = self.roots(stress, failed, mu, sigma)
        held = roots <= self.plain
        for test in np.flatnonzero(~held.all(axis=1)):
            shots = self._pooled(stress[test], failed[test])
            held[test] = roots[test] <= self._critical(shots, jobs, roots[test])
        return held
