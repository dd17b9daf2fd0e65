"""The distribution of the system's failure probability, by simulation; for sets of priors, its p-box.

The outer loop takes priors, and the inner one draws from each.

The most extreme of many noisy estimates is biased outwards, by more than its standard error. So one sample
chooses the prior for each end, and an independent one gives the value there.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from simcore.arrays import Floats
from simcore.batch.blocks import even_step
from simcore.distributions.doubts import doubt_about_requirement
from simcore.distributions.streams import probability_error, stream
from simcore.errors import InputError
from simcore.limits import check_count, check_probability
from simcore.rules.verdicts import meets_requirement
from simcore.system.distribution import sampling
from simcore.system.distribution.histogram import FEWEST_IN_TAIL, SUMS, Histogram, digest, is_resolved
from simcore.system.distribution.prior_choice import PriorChoice
from simcore.system.model import MAX_NANOSECONDS, PART_NANOSECONDS, Model
from simcore.system.moments.program import MEAN, REST, VARIANCE, evaluate
from simcore.system.structure.components import Betas
from simcore.threads import map_threads, thread_count

DEFAULT_REPLICATES = 100_000
DEFAULT_PRIORS = 32
DEFAULT_QUANTILES = (0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99)
FEWEST_REPLICATES = 100
MAX_PRIORS = 4096
MAX_QUANTILES = 1000
BOX_QUANTILES = np.arange(1, 200) / 200

QUANTILE_COLUMNS = ("quantile", "theta_low", "theta_high", "theta_low_se", "theta_high_se")
_STATISTICS = ("p_meets", "entropy", "simulated_mean", "simulated_variance")
STATISTIC_COLUMNS = (
    *(f"{name}_{end}" for name in _STATISTICS for end in ("low", "high", "low_se", "high_se")),
    "p_meets_lower_limit",
    "p_meets_upper_limit",
)

_MOST_DRAWS = 2**19


@dataclass(frozen=True)
class Piece:
    """A share of one sample. With a set of priors there are two samples for each, one after the other."""

    sample: int
    histogram: Histogram
    sums: Floats


@dataclass(frozen=True)
class Estimates:
    statistics: dict[str, float]
    quantiles: dict[str, Floats]
    box: dict[str, Floats]


class Simulation:
    def __init__(
        self, model: Model, replicates: int, theta_crit: float | None, quantiles: Sequence[float], priors: int
    ) -> None:
        self.model = model
        self.replicates = check_count("replicates", replicates, least=FEWEST_REPLICATES, most=10**12)
        self.theta_crit = None if theta_crit is None else check_probability("theta_crit", theta_crit)
        if not 1 <= len(quantiles) <= MAX_QUANTILES:
            raise InputError(
                f"quantiles must have from 1 to {MAX_QUANTILES:,} values, not {len(quantiles):,}"
            )
        self.quantiles = np.array([check_probability("quantiles", value) for value in quantiles])
        most = check_count("priors", priors, least=4, most=MAX_PRIORS)
        choice = PriorChoice(model, most, self.replicates, self.theta_crit, self.quantiles)
        self.priors, self.prior_count = choice.priors, choice.count
        self.samples = 1 if self.prior_count == 1 else 2 * self.prior_count

        each = sampling.draw_nanoseconds(model)
        if self.samples * self.replicates * each > MAX_NANOSECONDS:
            raise InputError(
                f"{self.replicates:,} replicates x {self.samples:,} samples is too much work for this system; "
                f"lower replicates{' or priors' if self.samples > 1 else ''}"
            )
        self._step = even_step(self.replicates, min(_MOST_DRAWS, max(1000, PART_NANOSECONDS / each)))
        self._pieces_each = -(-self.replicates // self._step)
        self._pieces_per_part = int(
            max(1, min(PART_NANOSECONDS / each, 4 * _MOST_DRAWS) // (self._step + 3000))
        )
        self.part_count = -(-self.samples * self._pieces_each // self._pieces_per_part)

    @property
    def warnings(self) -> list[str]:
        found = doubt_about_requirement(self.theta_crit) if self.theta_crit else []
        if rough := [f"{q:.12g}" for q in self.quantiles[~is_resolved(self.quantiles, self.replicates)][:5]]:
            found.append(
                f"Fewer than {FEWEST_IN_TAIL} draws lie beyond the quantile {', '.join(rough)}, so it "
                "is rough and has no standard error; raise replicates."
            )
        return found

    def _moments(self, priors: Betas) -> Floats:
        picks = np.tile(np.arange(priors.mean.shape[1]), (len(self.model.types), 1))
        moments = evaluate(self.model.program, self.model.values_at(priors), picks)
        if not self.model.has_exact_variance:
            # It only sets the scale of the sums and the width of the bins, so a guess will do.
            moments[VARIANCE] = (moments[MEAN] * moments[REST] / 4) ** 2
        return moments

    def compute(self, part: int, seed: int) -> list[Piece]:
        priors, pieces = self.priors(seed), []
        first, moments = part * self._pieces_per_part, self._moments(priors)
        for number in range(first, min(first + self._pieces_per_part, self.samples * self._pieces_each)):
            sample, piece = divmod(number, self._pieces_each)
            prior = Betas(*(values[:, sample // 2] for values in priors))
            count = (
                piece + 1
            ) * self.replicates // self._pieces_each - piece * self.replicates // self._pieces_each
            draws = sampling.draw_thetas(
                self.model, prior, stream(seed, sampling.THETAS, sample, piece), count
            )
            meeting = int(np.sum(meets_requirement(draws[0], self.theta_crit))) if self.theta_crit else 0
            pieces.append(Piece(sample, *digest(draws, moments[:, sample // 2], meeting)))
        return pieces

    def pieces(self, seed: int, jobs: int | None) -> Iterator[Piece]:
        """Of all the parts, in order, with only a few parts in memory at once."""
        parts, step = range(self.part_count), 2 * thread_count(jobs)
        for first in parts[::step]:
            for found in map_threads(
                lambda part: self.compute(part, seed), parts[first : first + step], jobs
            ):
                yield from found

    def _estimate(self, pieces: Iterable[Piece], moments: Floats) -> Floats:
        """Rows of values and standard errors: `_STATISTICS`, then the quantiles, then those of the box."""
        histogram, totals = None, np.zeros(len(SUMS))
        for piece in pieces:
            histogram = piece.histogram if histogram is None else histogram + piece.histogram
            totals += piece.sums
        assert histogram
        draws = int(totals[0])
        meets, first, second, fourth, entropy, entropy_variance = totals[1:] / draws
        variance, scale = max(0.0, second - first * first) * draws / (draws - 1), moments[VARIANCE]
        spread = scale if self.model.has_exact_variance else variance * scale
        statistics = [
            (meets, float(probability_error(meets, draws)[0])) if self.theta_crit else (np.nan, np.nan),
            (entropy, math.sqrt(entropy_variance / draws)),
            (moments[MEAN] + first * math.sqrt(scale), math.sqrt(spread / draws)),
            (variance * scale, scale * math.sqrt(max(0.0, fourth - second * second) / draws)),
        ]
        quantiles = histogram.quantiles(np.concatenate([self.quantiles, BOX_QUANTILES]))
        return np.concatenate([np.array(statistics).T, quantiles], axis=1)

    def estimates(self, pieces: Iterable[Piece], seed: int) -> Estimates:
        """`pieces` come in the order of the parts."""
        moments = self._moments(self.priors(seed))
        samples = np.array(
            [
                self._estimate(group, moments[:, sample // 2])
                for sample, group in groupby(pieces, lambda piece: piece.sample)
            ]
        )
        choosing, valuing = (samples, samples) if self.samples == 1 else (samples[::2], samples[1::2])
        columns = np.arange(samples.shape[2])
        # A prior with no entropy has atoms, and so the least of all.
        scores = np.where(np.isnan(choosing[:, 0]), -np.inf, choosing[:, 0])
        low, high = (valuing[ends, :, columns].T for ends in (scores.argmin(axis=0), scores.argmax(axis=0)))
        is_crossed = low[0] > high[0]
        low, high = np.where(is_crossed, high, low), np.where(is_crossed, low, high)
        rows = np.array([low[0], high[0], low[1], high[1]])

        statistics, listed, box = np.split(rows, np.cumsum([len(_STATISTICS), self.quantiles.size]), axis=1)
        _, lower, upper = probability_error(statistics[:2, 0], self.replicates)
        return Estimates(
            dict(
                zip(
                    STATISTIC_COLUMNS,
                    [*statistics.T.ravel().tolist(), float(lower[0]), float(upper[1])],
                    strict=True,
                )
            ),
            dict(zip(QUANTILE_COLUMNS, [self.quantiles, *listed], strict=True)),
            dict(zip(QUANTILE_COLUMNS, [BOX_QUANTILES, *box], strict=True)),
        )
