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
_TAIL = 16
# At 1 to _GAP: the mean and the variance of the logarithm of a gamma variable.
_DIGAMMA = np.cumsum([-np.euler_gamma, *1 / np.arange(1, _GAP)])
_TRIGAMMA = np.cumsum([math.pi**2 / 6, *-1 / np.arange(1, _GAP) ** 2])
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
        keys, *values = (
            np.concatenate(pair) for pair in zip(vars(self).values(), vars(other).values(), strict=True)
        )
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
    draws = odds.size
    # Single gaps in the tails, where the density changes from one draw to the next.
    inner = np.arange(_TAIL, draws - 1 - _TAIL, _GAP)
    cuts = np.concatenate([np.arange(_TAIL), inner, np.arange(draws - 1 - _TAIL, draws)])
    gaps, sizes = np.diff(logits[cuts]), np.diff(cuts)
    if not gaps.all():
        return np.nan, np.nan
    surprise = np.log(gaps) - _DIGAMMA[sizes - 1] + math.log(draws + 0.5)
    # The half draw beyond each end, as in an exponential tail.
    beyond = (surprise[0] + surprise[-1]) / 2 + math.log(2 * math.pi)
    # Gaps are taken in the logit, whose tails are tame. This is the logarithm of d theta / d logit.
    slopes = logits - 2 * np.log1p(odds)
    entropy = ((surprise * sizes).sum() + beyond + slopes.sum()) / draws
    terms = surprise + np.add.reduceat(slopes[:-1], cuts[:-1]) / sizes
    noise = _TRIGAMMA[sizes - 1]
    scatter = np.average((terms - entropy) ** 2 - noise, weights=sizes)
    return float(entropy), float(max(0.0, scatter) + np.average(sizes * noise - 1, weights=sizes)) / draws


def digest(draws: Floats, moments: Floats, meeting: int) -> tuple[Histogram, Floats]:
    """The histogram and `SUMS` of rows (theta, 1 - theta), whose exact (mean, 1 - mean, variance) is given."""
    mean, rest, variance = moments
    with np.errstate(divide="ignore", over="ignore"):
        odds = np.sort(draws[0] / draws[1])
        # A subnormal would share a bin with the draws that underflowed, and spread them over its width.
        odds[odds < np.finfo(np.float64).tiny] = 0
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
