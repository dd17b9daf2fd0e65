"""What is kept of a sample of theta, in memory that does not grow with the sample.

Draws are counted in bins of the odds theta / (1 - theta), cut from the bits of their floating-point form, so
bins are as fine near 0 and 1 as between. They are about 4,000 to a standard deviation, and each keeps its least
and greatest draw, so that an atom stays an atom. The entropy comes from the gaps between every eighth sorted
draw: under a density f, a gap is about a Gamma(8) variable over (draws + 1) f.
"""

import math
from dataclasses import dataclass

import numpy as np

from simcore.arrays import Bools, Floats, Ints
from simcore.distributions.streams import Z_95

_GAP = 8
_DIGAMMA = sum(1 / k for k in range(1, _GAP)) - float(np.euler_gamma)
_TRIGAMMA = math.pi**2 / 6 - sum(1 / k**2 for k in range(1, _GAP))
# A quantile with fewer draws beyond it than this has no trustworthy standard error.
FEWEST_IN_TAIL = 10

# Sums over draws, which add up across parts. Powers are of the distance from the exact mean.
SUMS = ("draws", "meets", "first", "second", "fourth", "entropy", "entropy_variance")


@dataclass(frozen=True)
class Histogram:
    keys: Ints
    counts: Ints
    least: Floats
    greatest: Floats

    def __add__(self, other: "Histogram") -> "Histogram":
        keys, *values = (np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True))
        order = np.argsort(keys, kind="stable")
        return _gathered(keys[order], *(column[order] for column in values))

    def _at(self, probabilities: Floats) -> tuple[Floats, Floats]:
        """Quantiles, and the widths of their bins. The i-th of n sorted draws stands at i / (n + 1)."""
        ends = np.cumsum(self.counts)
        ranks = np.column_stack([ends - self.counts + 1, ends]).ravel()
        wanted = probabilities * (ends[-1] + 1)
        bins = np.minimum(np.searchsorted(ends, wanted), ends.size - 1)
        thetas = np.column_stack([self.least, self.greatest]).ravel()
        return np.interp(wanted, ranks, thetas), (self.greatest - self.least)[bins]

    def quantiles(self, probabilities: Floats) -> tuple[Floats, Floats]:
        """With standard errors, from the order statistics that bracket each with 95% confidence."""
        draws = int(self.counts.sum())
        reach = Z_95 * np.sqrt(probabilities * (1 - probabilities) / draws)
        thetas, widths = self._at(probabilities)
        bracket = self._at(probabilities + reach)[0] - self._at(probabilities - reach)[0]
        errors = np.maximum(bracket / (2 * Z_95), widths / 2)
        return thetas, np.where(is_resolved(probabilities, draws), errors, np.nan)


def is_resolved(probabilities: Floats, draws: int) -> Bools:
    return np.minimum(probabilities, 1 - probabilities) * draws >= FEWEST_IN_TAIL - 1e-6


def _gathered(keys: Ints, counts: Ints, least: Floats, greatest: Floats) -> Histogram:
    starts = np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))
    return Histogram(
        keys[starts],
        np.add.reduceat(counts, starts),
        np.minimum.reduceat(least, starts),
        np.maximum.reduceat(greatest, starts),
    )


def _entropy(odds: Floats) -> tuple[float, float]:
    """The differential entropy of theta, and the variance of that estimate; NaN if theta has atoms."""
    if odds[0] == 0 or odds[-1] == np.inf or odds.size < 10 * _GAP:
        return np.nan, np.nan
    logits = np.log(odds)
    cells = (odds.size - 1) // _GAP
    gaps = np.diff(logits[: cells * _GAP + 1 : _GAP])
    if not gaps.all():
        return np.nan, np.nan
    # Gaps are taken in the logit, whose tails are tame. This is the logarithm of d theta / d logit.
    slopes = logits - 2 * np.log1p(odds)
    terms = np.log(gaps) + slopes[: cells * _GAP].reshape(cells, _GAP).mean(axis=1)
    entropy = np.log(gaps).mean() + slopes.mean() + math.log(odds.size + 0.5) - _DIGAMMA
    variance = max(0.0, float(terms.var()) - _TRIGAMMA) + _GAP * _TRIGAMMA - 1
    return float(entropy), variance / odds.size


def digest(draws: Floats, moments: Floats, meeting: int) -> tuple[Histogram, Floats]:
    """The histogram and `SUMS` of rows (theta, 1 - theta), whose exact (mean, 1 - mean, variance) is given."""
    mean, rest, variance = moments
    with np.errstate(divide="ignore", over="ignore"):
        odds = np.sort(draws[0] / draws[1])
        thetas = np.where(odds > 1, 1 - 1 / (1 + odds), odds.clip(max=1) / (1 + odds))
    narrowness = mean * rest / math.sqrt(variance) if variance > 0 else 1.0
    bits = min(52, 12 + max(-2, math.ceil(math.log2(max(narrowness, 1e-3)))))
    histogram = _gathered(odds.view(np.int64) >> (52 - bits), np.ones(odds.size, np.int64), thetas, thetas)

    offsets = draws[0] - mean if mean < 0.5 else rest - draws[1]
    # In standard deviations, so that fourth powers do not underflow.
    offsets = offsets / math.sqrt(variance) if variance > 0 else 0 * offsets
    squares = offsets * offsets
    entropy, entropy_variance = _entropy(odds) if variance > 0 else (np.nan, np.nan)
    sums = odds.size, meeting, offsets.sum(), squares.sum(), (squares * squares).sum()
    return histogram, np.array([*sums, odds.size * entropy, odds.size**2 * entropy_variance])
