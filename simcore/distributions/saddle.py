"""The saddle-point form of x^a (1 - x)^b / B(a, b), in which nothing large cancels.

With s = a + b and g(a) = a^a e^-a / Gamma(a), that product is g(a) g(b) / g(s) times e^-D, where the
deviance D = a log(a / sx) + b log(b / s(1 - x)) is 0 at the mean. Both halves of D follow from the
offset a - sx, which is found in twice the working precision.
"""

import math

from simcore.jit import inline_kernel, kernel

# From here up, seven terms of Stirling's series reach the working precision.
STIRLING_FROM = 10.0
STIRLING_SERIES = (1 / 156, -691 / 360360, 1 / 1188, -1 / 1680, 1 / 1260, -1 / 360, 1 / 12)
ODD_RECIPROCALS = tuple(1 / k for k in range(3, 41, 2))


@inline_kernel
def _halves(value: float) -> tuple[float, float]:
    """Two numbers of 26 bits that add up to `value`, so that their products are exact."""
    spread = 134217729.0 * value
    high = spread - (spread - value)
    return high, value - high


@kernel
def mean_offset(a: float, b: float, x: float) -> float:
    """a - (a + b) x, with the rounding errors of the sum and of the product put back."""
    total = a + b
    total_error = min(a, b) - (total - max(a, b))
    product = total * x
    total_high, total_low = _halves(total)
    x_high, x_low = _halves(x)
    product_error = (total_high * x_high - product) + total_high * x_low + total_low * x_high
    return (a - product) - (product_error + total_low * x_low + total_error * x)


@kernel
def _half_deviance(shape: float, total: float, x: float, offset: float) -> float:
    """shape log(shape / (total x)) - offset, where offset = shape - total x."""
    expected = total * x
    if 3 * abs(offset) < shape + expected:
        ratio = offset / (shape + expected)
        square = ratio * ratio
        power, series = square, 0.0
        for reciprocal in ODD_RECIPROCALS:
            series += power * reciprocal
            power *= square
            if power <= 1e-16 * square:
                break
        return ratio * (offset + 2 * shape * series)
    if min(shape, expected) < 1e-280:
        return shape * (math.log(shape) - math.log(total) - math.log(x)) - offset
    return shape * math.log(shape / expected) - offset


@kernel
def deviance(a: float, b: float, x: float, offset: float) -> float:
    return _half_deviance(a, a + b, x, offset) + _half_deviance(b, a + b, 1 - x, -offset)


@inline_kernel
def _stirling_error(z: float) -> float:
    """log Gamma(z) less Stirling's approximation to it, for z >= STIRLING_FROM."""
    inverse = 1 / z
    square = inverse * inverse
    series = 0.0
    for coefficient in STIRLING_SERIES:
        series = series * square + coefficient
    return series * inverse


@kernel
def _gamma_peak(a: float) -> tuple[float, float]:
    """A factor and an exponent with sqrt(2 pi) g(a) = factor e^exponent."""
    if a >= STIRLING_FROM:
        return math.sqrt(a), -_stirling_error(a)
    steps = math.ceil(STIRLING_FROM - a)
    z = a + steps
    rising, power = 1.0, z
    for step in range(1, steps):
        rising *= a + step
        power *= z
    exponent = a * math.log(max(a, 1e-300) / z) + steps - _stirling_error(z)
    return a * (rising / power * math.sqrt(z) * math.exp(exponent)), 0.0


@kernel
def peak(a: float, b: float) -> float:
    """g(a) g(b) / g(a + b): the value of x^a (1 - x)^b / B(a, b) at the mean, where it is greatest."""
    small, small_exponent = _gamma_peak(min(a, b))
    large, large_exponent = _gamma_peak(max(a, b))
    total, total_exponent = _gamma_peak(a + b)
    exponent = small_exponent + large_exponent - total_exponent
    return small * (large / total * math.exp(exponent) * (1 / math.sqrt(2 * math.pi)))


@kernel
def log_gamma_rise(z: float, step: float) -> float:
    """log Gamma(z + step) - log Gamma(z), with an error in proportion to `step` however small that is."""
    excess = 0.0
    while z < STIRLING_FROM:
        excess += step / z * (1 + excess)
        z += 1
    # The change in Stirling's series is a divided difference in 1/z, built up beside Horner's rule.
    near, far = 1 / z, 1 / (z + step)
    series, slope = 0.0, 0.0
    for coefficient in STIRLING_SERIES:
        slope = slope * far * far + series * (near + far)
        series = series * near * near + coefficient
    change = -step * near * far * (series + far * slope)
    leading = (z - 0.5) * math.log1p(step / z) - step + step * math.log(z + step)
    return leading + change - math.log1p(excess)
