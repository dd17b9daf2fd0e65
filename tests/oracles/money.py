"""Plans in money, by plain recursion over states. With whole shapes and fractions for costs, it is exact."""

from fractions import Fraction
from functools import cache
from itertools import combinations
from math import comb, log

from scipy.special import betaln, softmax
from scipy.stats import beta as beta_law


class Money:
    """`theta_crit` is None where accepting costs theta times `accepting`."""

    def __init__(self, alpha, beta, each, accepting, rejecting, theta_crit):
        self.alpha, self.beta, self.each = alpha, beta, each
        self.accepting, self.rejecting, self.theta_crit = accepting, rejecting, theta_crit
        self.losses = cache(self._losses)

    def fails_next(self, n, x):
        return (self.alpha + x) / (self.alpha + self.beta + n)

    def _losses(self, n, x):
        a, b, limit = self.alpha + x, self.beta + n - x, self.theta_crit
        if limit is None:
            return self.accepting * self.fails_next(n, x), self.rejecting
        if isinstance(limit, Fraction):
            size = int(a + b - 1)
            bad = sum(comb(size, k) * limit**k * (1 - limit) ** (size - k) for k in range(int(a)))
            return self.accepting * bad, self.rejecting * (1 - bad)
        return self.accepting * beta_law.sf(limit, a, b), self.rejecting * beta_law.cdf(limit, a, b)

    def _back(self, last, choose, each):
        row = [choose(last, x, None) for x in range(last + 1)]
        for n in reversed(range(last)):
            fails = [self.fails_next(n, x) for x in range(n + 1)]
            row = [choose(n, x, each + m * row[x + 1] + (1 - m) * row[x]) for x, m in enumerate(fails)]
        return row[0]

    def least(self, looks):
        """With any choice at any state of these looks, or no test."""

        def choose(n, x, onward):
            stops = self.losses(n, x) if n == 0 or n in looks else ()
            return min(stops if onward is None else (*stops, onward))

        return self._back(max(looks), choose, self.each)

    def least_in_stages(self, stages, cap):
        return min(map(self.least, combinations(range(1, cap + 1), min(stages, cap))))

    def cost_and_tests(self, looks, accept_max, reject_min):
        limits = dict(zip(looks, zip(accept_max, reject_min, strict=True), strict=True))

        def loss(n, x, onward):
            accept, reject = limits.get(n, (-1, n + 1))
            return onward if accept < x < reject else self.losses(n, x)[x > accept]

        def tests(n, x, onward):
            accept, reject = limits.get(n, (-1, n + 1))
            return onward if accept < x < reject else 0

        return self._back(looks[-1], loss, self.each), self._back(looks[-1], tests, 1)


class MixedMoney(Money):
    """The same under a mixture, whose `parts` are rows of weight, alpha and beta."""

    def __init__(self, parts, *costs):
        super().__init__(None, None, *costs)
        self.parts = [(weight, Money(alpha, beta, *costs)) for weight, alpha, beta in parts]
        self.weights = cache(self._weights)

    def _weights(self, n, x):
        logs = [
            log(weight) + betaln(one.alpha + x, one.beta + n - x) - betaln(one.alpha, one.beta)
            for weight, one in self.parts
        ]
        return list(zip(softmax(logs).tolist(), (one for _, one in self.parts), strict=True))

    def fails_next(self, n, x):
        return sum(weight * one.fails_next(n, x) for weight, one in self.weights(n, x))

    def _losses(self, n, x):
        return tuple(
            sum(weight * one.losses(n, x)[side] for weight, one in self.weights(n, x)) for side in (0, 1)
        )
