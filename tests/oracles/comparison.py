"""Two groups: Fisher's test and P(X - Y > d) in exact fractions, and the latter over Y's quantiles for any shapes."""

from fractions import Fraction
from math import comb, exp

from scipy import integrate, special


def fisher(tests, failures):
    total = sum(failures)
    ways = sum(comb(tests[0], m) * comb(tests[1], total - m) for m in range(failures[0], total + 1))
    return ways / comb(sum(tests), total)


def _product(one, other):
    terms = [0] * (len(one) + len(other) - 1)
    for i, x in enumerate(one):
        for j, y in enumerate(other):
            terms[i + j] += x * y
    return terms


def _distribution(a, b):
    """The coefficients of a beta distribution function with whole shapes."""
    scale = a * comb(a + b - 1, a)
    return [0] * a + [Fraction(scale * comb(b - 1, k) * (-1) ** k, a + k) for k in range(b)]


def above_exactly(first, second, margin):
    """For whole shapes, where everything is a polynomial."""
    d, x, y = Fraction(str(margin)), _distribution(*first), _distribution(*second)
    low, high = max(0, -d), min(1, 1 - d)
    upper = [
        (j == 0) - sum(c * comb(k, j) * d ** (k - j) for k, c in enumerate(x) if k >= j)
        for j in range(len(x))
    ]
    inside = _product(upper, [k * c for k, c in enumerate(y)][1:])
    area = sum(c * (high ** (k + 1) - low ** (k + 1)) / (k + 1) for k, c in enumerate(inside))
    return float(area + sum(c * low**k for k, c in enumerate(y)))


def above(first, second, margin):
    """To about 1e-7."""
    if second[0] > second[1]:  # quantiles near 1 would lose their digits
        return 1 - above(first[::-1], second[::-1], -margin)

    def upper(share):
        return 1 - special.betainc(*first, min(max(special.betaincinv(*second, share) + margin, 0), 1))

    shares = [1e-9, 1e-6, 1e-3, 0.1, 0.5, 0.9, 1 - 1e-3, 1 - 1e-6, 1 - 1e-9]
    ends = [0, 1, *special.betaincinv(*first, shares)]
    marks = {*shares, *(special.betainc(*second, min(max(x - margin, 0), 1)) for x in ends)}
    points = sorted(mark for mark in marks if 1e-12 < mark < 1 - 1e-12)
    return integrate.quad(upper, 0, 1, points=points, epsabs=1e-9, limit=200, full_output=True)[0]


def posterior(components, n, m):
    """Weights and shapes, from those of the prior."""
    logs = [special.betaln(a + m, b + n - m) - special.betaln(a, b) for _, a, b in components]
    weights = [w * exp(log - max(logs)) for (w, _, _), log in zip(components, logs, strict=True)]
    return [(w / sum(weights), (a + m, b + n - m)) for w, (_, a, b) in zip(weights, components, strict=True)]


def p_better(first, second, tests, failures, margin):
    """Each prior is a list of weight, alpha and beta."""
    ones, others = (posterior(*group) for group in zip((first, second), tests, failures, strict=True))
    return sum(v * w * above(x, y, margin) for v, x in ones for w, y in others)
