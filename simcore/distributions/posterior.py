"""What is believed about theta, before or after tests, under a precise prior or a mixture alike."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simcore.arrays import Floats
from simcore.distributions import beta_binomial
from simcore.distributions.beta import beta_front
from simcore.distributions.mixture import WEIGHT, mixture_mean, mixture_quantile, mixture_tails, update_parts
from simcore.distributions.prior import AnyPrior, Mixture


@dataclass(frozen=True, eq=False)
class Betas:
    """A weighted sum of beta distributions. `parts` has a row for each: its weight, alpha and beta."""

    parts: Floats

    def __iter__(self) -> Iterator[list[float]]:
        yield from self.parts.tolist()

    @property
    def weights(self) -> tuple[float, ...]:
        return tuple(self.parts[:, WEIGHT].tolist())

    @property
    def mean(self) -> float:
        return mixture_mean(self.parts)

    @property
    def variance(self) -> float:
        mean = self.mean
        return sum(w * (a * b / (a + b) ** 2 / (a + b + 1) + (a / (a + b) - mean) ** 2) for w, a, b in self)

    def update(self, n: float, m: float) -> "Betas":
        """After m more failures in n more tests."""
        parts = self.parts + np.array([0, m, n - m])
        if len(parts) > 1 and n:
            update_parts(self.parts, float(n), float(m), parts)
        return Betas(parts)

    def tails(self, x: float) -> tuple[float, float]:
        """P(theta <= x) and P(theta > x)."""
        return mixture_tails(self.parts, float(x))

    def quantile(self, p: float) -> float:
        return mixture_quantile(self.parts, float(p))

    def density(self, theta: ArrayLike) -> Floats:
        """At points strictly between 0 and 1."""
        points, parts = np.asarray(theta, np.float64), list(self)
        fronts = [sum(w * beta_front(a, b, x) for w, a, b in parts) for x in points.ravel().tolist()]
        return np.asarray(np.reshape(fronts, points.shape) / (points * (1 - points)))

    def masses(self, n: int) -> Floats:
        """The chance of each number of failures, from 0 to n, in n more tests."""
        return np.asarray(sum(w * beta_binomial.beta_binomial_masses(n, a, b) for w, a, b in self))

    def at_most(self, c: int, n: int) -> float:
        """The chance of at most c failures in n more tests."""
        return min(1.0, sum(w * beta_binomial.at_most(c, n, a, b) for w, a, b in self))

    def at_least(self, c: int, n: int) -> float:
        return min(1.0, sum(w * beta_binomial.at_most(n - c, n, b, a) for w, a, b in self))


def normalised(parts: Floats) -> Floats:
    """Scales the weights of one mixture, or of each in a stack, to add up to 1."""
    parts[..., WEIGHT] /= parts[..., WEIGHT].cumsum(axis=-1)[..., -1:]
    return parts


def posterior(prior: AnyPrior, n: float = 0, m: float = 0) -> Betas:
    """After m failures in n tests; with none, the prior itself."""
    if not prior.is_precise:
        raise ValueError("a set of priors has no one posterior")
    components = prior.components if isinstance(prior, Mixture) else ((1.0, prior),)
    rows = [(w, *beta_binomial.shapes(one.mean_low, one.strength_low)) for w, one in components]
    return Betas(normalised(np.array(rows))).update(n, m)
