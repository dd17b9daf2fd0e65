"""Finding the strengths that make P(theta <= c), or a quantile of theta, least and greatest over a set of priors.

A first guess treats theta as the beta variable with its exact mean and variance. Then each type in turn is
searched given draws of all the others. Theta rises with the type's probability X, so each draw has a limit on X
within which theta <= c. The mean of X's distribution function at those limits is P(theta <= c) for any strength,
with no new draws and so no noise between one strength and the next.
"""

from dataclasses import dataclass

import numpy as np

from simcore.arrays import Floats, Ints
from simcore.distributions.streams import Stream, stream
from simcore.system.distribution import sampling
from simcore.system.model import Model
from simcore.system.moments.features import certain_features, single_variance
from simcore.system.moments.program import MEAN, REST, VARIANCE, evaluate
from simcore.system.ranges.refinement import Values, refined

_SEARCH_NANOSECONDS = 3e9
_FEWEST_DRAWS, _MOST_DRAWS = 500, 20_000
_MOST_SWEEPS = 4
_HALVINGS = 16
_LOGIT_RANGE = -60.0, 20.0
_STRENGTHS = 13
_GROUPS = 100
_USUAL_QUANTILE = 0.9
_TINY = 1e-300


@dataclass(frozen=True)
class Aim:
    """To push theta up (a sign of 1) or down (-1), at a `limit` on it or else at one of its quantiles."""

    sign: int
    limit: float | None = None
    quantile: float | None = None


def _guesses_by_type(model: Model, aims: list[Aim]) -> Floats:
    """Without the system's variance: each type's own mean, plus a share of its deviation that suits the aim."""
    from scipy.special import ndtri

    guesses, shares = [], np.linspace(0, 1, _STRENGTHS)
    for aim in aims:
        places = model.boxes.all_at([(aim.sign > 0, share) for share in shares])
        betas = model.boxes.betas(places)
        deviations = ndtri(aim.quantile or _USUAL_QUANTILE) * np.sqrt(
            single_variance(betas) / len(model.testable)
        )
        best = (aim.sign * (betas.mean + deviations)).argmax(axis=1)
        guesses.append(places[:, np.arange(best.size), best])
    return np.stack(guesses, axis=2)


def _first_guesses(model: Model, aims: list[Aim]) -> Floats:
    from scipy.special import betainc, betaincinv

    signs = np.array([aim.sign for aim in aims])
    limits, quantiles = np.array([[aim.limit, aim.quantile] for aim in aims], np.float64).T

    def quantity(places: Floats, problems: Ints) -> Values:
        table = model.values_at(model.boxes.betas(places))

        def values(picks: Ints) -> Floats:
            moments, own = evaluate(model.program, table, picks), problems[picks[0]]
            spread = np.maximum(moments[MEAN] * moments[REST], _TINY)
            strength = np.clip(spread / np.maximum(moments[VARIANCE], _TINY) - 1, 1e-9, 1e9)
            shapes = np.maximum(moments[[MEAN, REST]] * strength, _TINY)
            return np.fmax(1 - betainc(*shapes, limits[own]), betaincinv(*shapes, quantiles[own]))  # type: ignore[no-any-return]

        return values

    ends = model.boxes.all_at([(0, 0.5), (1, 0.5)])[..., (signs + 1) // 2]
    guesses = refined(model, quantity, signs, ends, level=0.01)[1]
    guesses[0] = ends[0]
    return guesses


class _Draws:
    """Draws of every type's probability under one prior, which changes a type at a time."""

    def __init__(self, model: Model, places: Floats, count: int, state: Stream) -> None:
        self.model, self.places, self._state = model, places.copy(), state
        self._table = np.zeros((model.owners.size, count))
        self._picks = np.tile(np.arange(count), (len(model.types), 1))
        betas = model.boxes.betas(places[..., None])
        for number in range(len(model.types)):
            self._set(number, sampling.draw_probabilities(state, betas.at(number).at(0), count))

    def _set(self, number: int, probabilities: Floats) -> None:
        features = certain_features(self.model.sources[number], *probabilities)
        first = self.model.program.slot_starts[number]
        self._table[first : first + len(features)] = features

    def thetas(self) -> Floats:
        return np.asarray(evaluate(self.model.means_only, self._table, self._picks)[MEAN])

    def _thetas_if(self, number: int, probability: Floats) -> Floats:
        self._set(number, np.array([probability, 1 - probability]))
        return self.thetas()

    def _limits(self, number: int, limit: float) -> Floats:
        """Below 0 where theta is above `limit` whatever the type does, and 1 where it never is."""
        count = self._table.shape[1]
        least, most = (self._thetas_if(number, np.full(count, end)) for end in (0.0, 1.0))
        if self.model.sources[number].is_shared:
            low, width = np.full(count, _LOGIT_RANGE[0]), _LOGIT_RANGE[1] - _LOGIT_RANGE[0]
            for _ in range(_HALVINGS):
                width /= 2
                low += width * (self._thetas_if(number, 1 / (1 + np.exp(-low - width))) <= limit)
            limits = 1 / (1 + np.exp(-low - width / 2))
        else:
            limits = (limit - least) / np.maximum(most - least, _TINY)
        return np.where(least > limit, -1, np.where(most <= limit, 1, limits))

    def move(self, number: int, limit: float, sign: int) -> float:
        """Gives the type its best strength, and says how far along its range that moved it."""
        from scipy.special import betainc

        limits = self._limits(number, limit)
        limits = np.sort(limits[(limits >= 0) & (limits < 1)])
        # Groups of like limits stand for them all. They are small at both ends, where a few draws may decide.
        cuts = np.unique((limits.size * np.sin(np.linspace(0, np.pi / 2, _GROUPS)) ** 2).round().astype(int))
        typical, weights = limits[(cuts[:-1] + cuts[1:]) // 2], np.diff(cuts)
        mean_share, before = self.places[:, number]
        best, rows = before, slice(number, number + 1)
        for around in (False, True):
            even = np.linspace(0, 1, _STRENGTHS)
            shares = np.append(
                best, (best + (2 * even - 1) / (_STRENGTHS - 1)).clip(0, 1) if around else even
            )
            betas = self.model.boxes.betas(np.array([[0 * shares + mean_share], [shares]]), rows=rows).at(0)
            shapes = np.array([betas.mean, betas.rest]) * np.maximum(betas.strength, 1e-12)
            within = betainc(*np.maximum(shapes, _TINY)[..., None], typical) @ weights
            choice = int((sign * within).argmin())
            best = shares[choice]
        self.places[1, number] = best
        self._set(number, sampling.draw_probabilities(self._state, betas.at(choice), self._table.shape[1]))
        return float(abs(best - before))


def _searched(model: Model, aim: Aim, start: Floats, count: int, state: Stream) -> Floats:
    draws = _Draws(model, start, count, state)
    for _ in range(_MOST_SWEEPS):
        moved = 0.0
        for number in np.flatnonzero(model.boxes.has_range[1]).tolist():
            limit = aim.limit or float(np.quantile(draws.thetas(), aim.quantile or 0))
            moved = max(moved, draws.move(number, limit, aim.sign))
        if moved < 0.03:
            break
    return draws.places


def extreme_priors(model: Model, aims: list[Aim], replicates: int) -> Floats:
    """Places: a column for each aim, then two more for each that has a limit, from other starts."""
    guesses = (_first_guesses if model.has_exact_variance else _guesses_by_type)(model, aims)
    searches = list(zip(aims, guesses.transpose(2, 0, 1), strict=True))
    searches += [
        (aim, model.boxes.all_at([(aim.sign > 0, share)])[..., 0])
        for share in (0, 1)
        for aim in aims
        if aim.limit
    ]
    passes = sum(
        _HALVINGS + 3 if model.sources[n].is_shared else 3 for n in model.boxes.has_range[1].nonzero()[0]
    )
    affordable = int(_SEARCH_NANOSECONDS / (_MOST_SWEEPS * passes * (30 + model.point_nanoseconds / 2)))
    found = []
    for number, (aim, start) in enumerate(searches):
        # The limit decides a verdict, so it gets most of the work.
        count = min(_MOST_DRAWS, replicates, affordable) // (1 if aim.limit else 8)
        count = max(count, _FEWEST_DRAWS) if affordable >= _FEWEST_DRAWS else 0
        # The search has its own fixed draws, so the priors depend on the study alone.
        found.append(
            _searched(model, aim, start, count, stream(0, sampling.SEARCH, number)) if count else start
        )
    return np.stack(found, axis=2)
