"""Stress-response limits by general-purpose optimisation and quadrature, in (mu, sigma) and x = log stress."""

import numpy as np
from scipy import optimize, special, stats


def _hazard(z):
    """e^z, and then its tangent, so that an optimiser meets neither an infinity nor a plateau."""
    return np.exp(np.minimum(z, 100)) * (1 + np.maximum(z - 100, 0))


def _log_any_event(z):
    """log(1 - exp(-e^z))."""
    hazard = _hazard(np.clip(z, -40, 40))
    small, large = np.log(-np.expm1(-hazard)), np.log1p(-np.exp(-np.maximum(hazard, 1)))
    return np.where(z < -40, z, np.where(z < 0, small, large))


# log F, log(1 - F) and the inverse of F
LINKS = {
    "probit": (special.log_ndtr, lambda z: special.log_ndtr(-z), special.ndtri),
    "logit": (special.log_expit, lambda z: special.log_expit(-z), special.logit),
    "cloglog": (_log_any_event, lambda z: -_hazard(z), stats.gumbel_l.ppf),
    "loglog": (lambda z: -_hazard(-z), lambda z: _log_any_event(-z), stats.gumbel_r.ppf),
}


class Data:
    def __init__(self, x, tests, failures, link="probit"):
        self.x, self.failures = np.asarray(x, float), np.asarray(failures, float)
        self.survivals = np.broadcast_to(tests, self.x.shape) - self.failures
        self.log_cdf, self.log_sf, self.inverse = LINKS[link]

    def log_likelihood(self, mu, sigma):
        return self.of_scores((self.x - np.asarray(mu)[..., None]) / np.asarray(sigma)[..., None])

    def of_scores(self, z):
        failed, survived = self.failures > 0, self.survivals > 0
        total = self.log_cdf(z[..., failed]) @ self.failures[failed]
        return total + self.log_sf(z[..., survived]) @ self.survivals[survived]

    def supremum(self):
        """Of the log-likelihood over rising curves: the best of a search, the flat curve and every step."""

        def pooled(chosen):
            counts = np.array([self.failures[chosen].sum(), self.survivals[chosen].sum()])
            return special.xlogy(counts, counts / counts.sum()).sum()

        steps = [
            pooled(self.x == x)
            for x in self.x
            if not self.failures[self.x < x].any() and not self.survivals[self.x > x].any()
        ]
        if steps:
            return max(steps)

        def best_at(log_slope):
            scores = np.exp(log_slope) * self.x
            ends = -scores.max() - 40, -scores.min() + 40
            return optimize.minimize_scalar(lambda a: -self.of_scores(a + scores), ends, tol=1e-12).fun

        found = optimize.minimize_scalar(best_at, bounds=(-12, 14), options={"xatol": 1e-7})
        return max(-found.fun, pooled(slice(None)))

    def verdict(self):
        failed, survived = (self.x[n > 0] for n in (self.failures, self.survivals))
        if not failed.size or not survived.size:
            return "one-outcome"
        if np.ptp(self.x) == 0:
            return "one-level"
        if survived.max() <= failed.min():
            return "no-overlap"
        gap = np.average(self.x, weights=self.failures) - np.average(self.x, weights=self.survivals)
        return "overlap" if gap > 1e-10 * np.ptp(self.x) else "reversed"

    def standard_errors(self, mu, sigma):
        """Of mu and sigma, from the log-likelihood's second differences in the intercept and slope."""
        scores, h = (self.x - mu) / sigma, 1e-3
        bends = sum(
            count * (log_chance(scores + h) - 2 * log_chance(scores) + log_chance(scores - h)) / h**2
            for count, log_chance in ((self.failures, self.log_cdf), (self.survivals, self.log_sf))
        )
        design = np.array([np.ones_like(scores), scores])
        return sigma * np.sqrt(np.diag(np.linalg.inv((design * -bends) @ design.T)))

    def profile(self, x, z, log_sigmas=(-25.0, 25.0), tilt=0.0):
        """The best curve through the score z at x: a scan over sigma, polished."""

        def value(s):
            scores = z + (self.x - x) / np.exp(s)[..., None]
            return self.of_scores(scores) - tilt * s

        scan = np.linspace(*log_sigmas, 101)
        best = value(scan).argmax()
        bounds = scan[max(best - 1, 0)], scan[min(best + 1, 100)]
        found = optimize.minimize_scalar(lambda s: -value(s), bounds=bounds, options={"xatol": 1e-9})
        return max(-found.fun, value(scan[best]))

    def ratio_limits(self, top, level, freedom, curve, inside, ends):
        """The ends of {u: the best curve through curve(u) = (x, z) is admitted}; infinite if an end is."""
        cut = top - stats.chi2.ppf(level, freedom) / 2

        def excess(u):
            return self.profile(*curve(u)) - cut

        return [
            np.copysign(np.inf, end - inside)
            if excess(end) >= 0
            else optimize.bisect(excess, inside, end, xtol=1e-9)
            for end in ends
        ]


def exact_upper_bound(tests, failures, level, tail):
    """At the level with this index, where later levels are riskier. A level with no failure takes in the next ones."""
    count, failed = tests[level], failures[level]
    while not failed and level + 1 < len(tests) and not failures[level + 1]:
        level += 1
        count += tests[level]
    if failed == count:
        return 1.0
    return optimize.brentq(lambda p: stats.binom.cdf(failed, count, p) - tail, 0, 1, xtol=1e-300, rtol=1e-12)


def _gauss(low, high, panels):
    """Composite 8-point rules between each low and high, along a new last axis."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    unit = ((np.arange(panels)[:, None] + (nodes + 1) / 2) / panels).ravel()
    width = np.asarray(high - low)[..., None]
    return np.asarray(low)[..., None] + width * unit, width * np.tile(weights, panels) / (2 * panels)


def _confine(log_integrand, low, high, scans):
    """Each range from low to high, narrowed to where the integrand is within e^-25 of its best."""
    rows = np.arange(low.size)
    for _ in range(scans):
        points = np.linspace(low, high, 17, axis=1)
        values = log_integrand(points)
        kept = values >= values.max(axis=1, keepdims=True) - 25
        low = points[rows, np.maximum(kept.argmax(axis=1) - 1, 0)]
        high = points[rows, np.minimum(17 - kept[:, ::-1].argmax(axis=1), 16)]
    return low, high


class Posterior:
    """The likelihood / sigma on a box, by product rules in mu and log sigma on ranges that scans find."""

    def __init__(self, data, mu_range, sigma_range):
        self.data, self.mu_range, self.log_sigmas = data, mu_range, np.log(sigma_range)
        # Few stresses, or a gap between the outcomes, leave long plateaus with sharp ends.
        self.mu_panels = 100 if data.x.size < 4 else 6 if data.verdict() == "overlap" else 40
        self.log_total = 0.0
        self.log_total = self.log_integral()

    def log_integral(
        self, log_factor=lambda mu, sigma: 0, between=lambda sigma: (-np.inf, np.inf), panels=40
    ):
        def over_mu(s):
            sigma = np.exp(s).reshape(-1, 1)

            def log_integrand(mu):
                return self.data.log_likelihood(mu, sigma) + log_factor(mu, sigma)

            ends = (np.clip(end + 0 * s.ravel(), *self.mu_range) for end in between(sigma[:, 0]))
            mu, weights = _gauss(*_confine(log_integrand, *ends, 4), self.mu_panels)
            return special.logsumexp(log_integrand(mu), b=weights, axis=1).clip(-1e300).reshape(s.shape)

        s, weights = _gauss(*_confine(over_mu, *self.log_sigmas[:, None], 3), panels)
        return special.logsumexp(over_mu(s), b=weights) - self.log_total

    def integral(self, *arguments, **keys):
        return np.exp(self.log_integral(*arguments, **keys))

    def predictive(self, x):
        return self.integral(lambda mu, sigma: self.data.log_cdf((x - mu) / sigma))

    def below(self, x, z):
        """The probability that the score at x is below z: that the stress with the score z is above x."""
        return self.integral(between=lambda sigma: (x - sigma * z, np.inf))

    def above(self, x, z):
        return self.integral(between=lambda sigma: (-np.inf, x - sigma * z))

    def densest_through(self, x, z):
        """The highest log-density in (mu, sigma) on the box's curves through the score z at x."""
        ends = np.sort((x - np.array(self.mu_range)) / z).clip(*np.exp(self.log_sigmas))
        return self.data.profile(x, z, np.log(ends), tilt=1.0)

    def less_dense(self, log_density):
        """The probability of curves below this log-density. At each sigma the others are one interval of mu."""

        def edges(sigma):
            low, high = (end + 0 * sigma for end in self.mu_range)
            for _ in range(45):
                left, right = (2 * low + high) / 3, (low + 2 * high) / 3
                rises = self.data.log_likelihood(left, sigma) < self.data.log_likelihood(right, sigma)
                low, high = np.where(rises, left, low), np.where(rises, high, right)
            found = []
            for end in self.mu_range:
                inside, outside = low, end + 0 * sigma
                for _ in range(36):
                    middle = (inside + outside) / 2
                    dense = self.data.log_likelihood(middle, sigma) - np.log(sigma) >= log_density
                    inside, outside = np.where(dense, middle, inside), np.where(dense, outside, middle)
                found.append(inside)
            return found

        # The mass outside has a square-root kink where the region ends.
        panels = 1200 // self.data.x.size
        left = self.integral(between=lambda sigma: (-np.inf, edges(sigma)[0]), panels=panels)
        return left + self.integral(between=lambda sigma: (edges(sigma)[1], np.inf), panels=panels)
