"""Random streams for kernels, and the error of a simulated probability.

The generator is Doty-Humphrey's SFC64, started from NumPy's `SeedSequence`, so its words are those of
`numpy.random.SFC64`. Every draw is exact in distribution and takes a bounded time on average:

    exponential, normal   Marsaglia and Tsang's ziggurat
    gamma                 their squeeze; below shape 1, a draw at shape + 1 times e^(-E / shape)
    beta                  a ratio of gammas, in logarithms where a shape is below 1
    binomial              inversion for a small mean, otherwise Hoermann's transformed rejection (BTRS)
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from simcore.arrays import Floats
from simcore.distributions.binomial import binomial_saddle
from simcore.jit import inline_kernel, kernel

# The generator's four words. Draws change it in place, so a stream belongs to one thread.
Stream = NDArray[np.uint64]
# The same as values, which an inner loop can keep in registers.
Held = tuple[np.uint64, np.uint64, np.uint64, np.uint64]

Z_95 = 1.959963984540054
# The Poisson means at which 1, 2 or 3 events or more have probability 0.05.
_FEW_EVENTS = (0.05129329438755058, 0.3553615106986621, 0.8176914471639535)
_LAYERS = 256
_INVERSION_BELOW = 20.0


def stream(seed: int, *place: int) -> Stream:
    """The stream of a seed (0 or more) at a place in the study. Made outside kernels, and passed to them."""
    # Two words each, or the places (2**32,) and (0, 1) would be one.
    key = [(int(number) >> shift) & 0xFFFFFFFF for number in place for shift in (0, 32)]
    generator = np.random.SFC64(np.random.SeedSequence(int(seed), spawn_key=key))
    return np.array(generator.state["state"]["state"], np.uint64)


@inline_kernel
def branch(parent: Stream, number: int, child: Stream) -> None:
    """Start `child` as the stream of that number under `parent`, which is left as it is.

    Each word is SplitMix64's output at that position, so a replicate can have a stream of its own.
    """
    for place in range(3):
        bits = parent[place] + np.uint64(number + 1) * np.uint64(0x9E3779B97F4A7C15)
        bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
        bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
        child[place] = bits ^ (bits >> np.uint64(31))
    child[3] = 1


@inline_kernel
def held(state: Stream) -> Held:
    """Draws from this copy do not move `state` on, so it must not be drawn from afterwards."""
    return state[0], state[1], state[2], state[3]


@inline_kernel
def put_back(state: Stream, source: Held) -> None:
    """Move `state` on to where its copy has come."""
    state[0], state[1], state[2], state[3] = source


@inline_kernel
def next_word(state: Held) -> tuple[np.uint64, Held]:
    """64 random bits, and the state after them."""
    a, b, c, counter = state
    result = a + b + counter
    turned = (c << np.uint64(24)) | (c >> np.uint64(40))
    return result, (
        b ^ (b >> np.uint64(11)),
        c + (c << np.uint64(3)),
        turned + result,
        counter + np.uint64(1),
    )


@inline_kernel
def word(state: Stream) -> np.uint64:
    """64 random bits."""
    result, source = next_word(held(state))
    put_back(state, source)
    return result


@inline_kernel
def _fraction(bits: np.uint64) -> float:
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inline_kernel
def uniform(state: Stream) -> float:
    """From 0 up to but not including 1, so that `uniform(state) < p` is right at p = 0 and p = 1."""
    return _fraction(word(state))


@inline_kernel
def next_uniform(state: Held) -> tuple[float, Held]:
    bits, state = next_word(state)
    return _fraction(bits), state


def _ziggurat(
    density: Callable[[float], float], inverse: Callable[[float], float], start: float, tail: float
) -> tuple[Floats, Floats]:
    """The edges of layers of equal area, and the density at each. The lowest holds the tail from `start`."""
    area = start * density(start) + tail
    edges = [area / density(start), start]
    while len(edges) < _LAYERS:
        edges.append(inverse(density(edges[-1]) + area / edges[-1]))
    edges.append(0.0)
    return np.array(edges), np.array([density(edge) for edge in edges])


_EXPONENTIAL_TAIL = 7.69711747013105
_EXPONENTIAL_EDGES, _EXPONENTIAL_HEIGHTS = _ziggurat(
    lambda x: math.exp(-x), lambda y: -math.log(y), _EXPONENTIAL_TAIL, math.exp(-_EXPONENTIAL_TAIL)
)
_NORMAL_TAIL = 3.654152885361009
_NORMAL_EDGES, _NORMAL_HEIGHTS = _ziggurat(
    lambda x: math.exp(-x * x / 2),
    lambda y: math.sqrt(-2 * math.log(y)),
    _NORMAL_TAIL,
    math.sqrt(math.pi / 2) * math.erfc(_NORMAL_TAIL / math.sqrt(2)),
)


@inline_kernel
def exponential(state: Stream) -> float:
    """With mean 1."""
    passed = 0.0
    while True:
        bits = word(state)
        layer = np.int64(bits & np.uint64(_LAYERS - 1))
        x: float = _fraction(bits) * _EXPONENTIAL_EDGES[layer]
        if x < _EXPONENTIAL_EDGES[layer + 1]:
            return passed + x
        low, high = _EXPONENTIAL_HEIGHTS[layer], _EXPONENTIAL_HEIGHTS[layer + 1]
        if layer == 0:
            passed += _EXPONENTIAL_TAIL
        elif low + uniform(state) * (high - low) < math.exp(-x):
            return passed + x


@inline_kernel
def normal(state: Stream) -> float:
    """With mean 0 and variance 1."""
    while True:
        bits = word(state)
        layer = np.int64(bits & np.uint64(_LAYERS - 1))
        x: float = (2 * _fraction(bits) - 1) * _NORMAL_EDGES[layer]
        if abs(x) < _NORMAL_EDGES[layer + 1]:
            return x
        while layer == 0:
            excess = -math.log1p(-uniform(state)) / _NORMAL_TAIL
            if -2 * math.log1p(-uniform(state)) > excess * excess:
                return math.copysign(_NORMAL_TAIL + excess, x)
        low, high = _NORMAL_HEIGHTS[layer], _NORMAL_HEIGHTS[layer + 1]
        if low + uniform(state) * (high - low) < math.exp(-x * x / 2):
            return x


@kernel
def _gamma_from_one(state: Stream, shape: float) -> float:
    centre = shape - 1 / 3
    spread = 1 / math.sqrt(9 * centre)
    while True:
        z = normal(state)
        step = spread * z
        if step > -1:
            u, growth = 1 - uniform(state), step * (3 + step * (3 + step))
            squeezed = u < 1 - 0.0331 * (z * z) * (z * z)
            if squeezed or math.log(u) < z * z / 2 + centre * (3 * math.log1p(step) - growth):
                return centre * (1 + step) ** 3


@kernel
def gamma(state: Stream, shape: float) -> float:
    """With scale 1, for any finite shape from 0 up."""
    if shape >= 1:
        return _gamma_from_one(state, shape)
    return _gamma_from_one(state, shape + 1) * math.exp(-exponential(state) / shape) if shape > 0 else 0.0


@kernel
def beta(state: Stream, a: float, b: float) -> float:
    """A first shape of 0 gives 0, and otherwise a second of 0 gives 1. See also `beta_by_mean`."""
    if a == 0 or b == 0:
        return 0.0 if a == 0 else 1.0
    x, y = _gamma_from_one(state, a + (a < 1)), _gamma_from_one(state, b + (b < 1))
    least = min(a, b)
    if least < 1:
        # Either factor may underflow, so only their ratio is formed.
        lead = exponential(state) * (least / b) if b < 1 else 0.0
        lead -= exponential(state) * (least / a) if a < 1 else 0.0
        shrink = math.exp(-abs(lead) / least)
        x, y = (x, y * shrink) if lead > 0 else (x * shrink, y)
    return x / (x + y)


@kernel
def beta_by_mean(state: Stream, mean: float, strength: float) -> float:
    """Strength 0 is the limit from above: 1 with probability `mean`, and otherwise 0."""
    a, b = mean * strength, (1 - mean) * strength
    if a == 0 or b == 0:
        return 1.0 if uniform(state) < mean else 0.0
    return beta(state, a, b)


@inline_kernel
def _binomial_by_inversion(state: Stream, n: int, p: float) -> int:
    none, odds = math.exp(n * math.log1p(-p)), p / (1 - p)
    while True:
        left, mass, m = uniform(state), none, 0
        while left >= mass > 0:
            left -= mass
            mass *= odds * (n - m) / (m + 1)
            m += 1
        # Rounding can leave the masses just short of the draw.
        if mass > 0:
            return m


@inline_kernel
def _binomial_by_rejection(state: Stream, n: int, p: float) -> int:
    deviation = math.sqrt(n * p * (1 - p))
    b = 1.15 + 2.53 * deviation
    a = -0.0873 + 0.0248 * b + 0.01 * p
    while True:
        u, v = uniform(state) - 0.5, uniform(state)
        margin = 0.5 - abs(u)
        place = (2 * a / margin + b) * u + n * p + 0.5
        if not 0 <= place < n + 1:
            continue
        m = int(place)
        if margin >= 0.07 and v <= 0.92 - 4.2 / b:
            return m
        # Logarithms of factorials would lose six digits at the largest n.
        factor, distance = binomial_saddle(m, n, p)
        top, top_distance = binomial_saddle(int((n + 1) * p), n, p)
        hat = (2.83 + 5.1 / b) * deviation / (a / (margin * margin) + b)
        if v * hat * top < factor * math.exp(top_distance - distance):
            return m


@kernel
def binomial(state: Stream, n: int, p: float) -> int:
    """Failures in n tests, for any p from 0 to 1."""
    rarer = min(p, 1 - p)
    if n <= 0 or not rarer > 0:
        count = 0
    elif n * rarer < _INVERSION_BELOW:
        count = _binomial_by_inversion(state, n, rarer)
    else:
        count = _binomial_by_rejection(state, n, rarer)
    return n - count if p > 0.5 else count


def _lower_limit(seen: Floats, replicates: int) -> Floats:
    reach = Z_95 * np.sqrt(seen * (replicates - seen) / replicates + Z_95**2 / 4)
    limit = seen * seen / (seen + Z_95**2 / 2 + reach)
    for events, mean in enumerate(_FEW_EVENTS, 1):
        limit = np.where(np.rint(seen) == events, np.minimum(limit, mean), limit)
    return limit / replicates


def probability_error(share: ArrayLike, replicates: int) -> tuple[Floats, Floats, Floats]:
    """The standard error and the lower and upper 95% limits of a probability seen in a `share` of replicates.

    The limits are Wilson's, so a share of 0 has a positive upper one. Within three events of either end,
    where Wilson's cover too seldom, they are widened to Poisson limits (Brown, Cai and DasGupta, 2001).
    """
    p = np.asarray(share, np.float64)
    low, high = _lower_limit(p * replicates, replicates), 1 - _lower_limit((1 - p) * replicates, replicates)
    return np.sqrt(p * (1 - p) / replicates), low, high
