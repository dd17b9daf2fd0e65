"""A design as kernels see it, and the stresses that the test rig can be set to.

Kernels see stress as x: transformed, and negated if the curve falls, so that failure always grows likelier with it.
"""

import math
from typing import NamedTuple

from simcore.jit import kernel

DESIGNS = ("bruceton", "langlie", "neyer", "bayes")
BRUCETON, LANGLIE, NEYER, BAYES = range(len(DESIGNS))

# Why a stress was chosen. The four after the first are Neyer's.
PHASES = ("start", "search", "bisect", "overlap", "refine", "staircase", "average", "tail")
START, SEARCH, BISECT, SEEK_OVERLAP, REFINE, STAIRCASE, AVERAGE, TAIL = range(len(PHASES))

# Far above the rounding of floats, and far below any difference that a tester means.
TIE = 1e-9


class Rig(NamedTuple):
    """The stress is sign x, or exp(sign x log_base) if `log_base` is not 0.

    It can be set to multiples of `resolution`, or to anything if that is 0, with x from `least` to `most`.
    """

    sign: float
    log_base: float
    resolution: float
    least: float
    most: float


class Rules(NamedTuple):
    """On the scale of x. `score` is that of the probability at which the Bayesian design aims."""

    design: int
    start: float
    low: float
    high: float
    spread: float
    score: float
    rig: Rig


@kernel
def _moved(rig: Rig, x: float, notches: float) -> float:
    """The nearest multiple of the resolution, or the higher of two; and then so many higher."""
    stress = math.exp(rig.sign * x * rig.log_base) if rig.log_base else rig.sign * x
    multiple = stress / rig.resolution
    if abs(multiple) > 1e15:
        return x
    multiple = math.floor(multiple + 0.5 + TIE) + notches
    if rig.log_base:
        return rig.sign * math.log(max(multiple, 1.0) * rig.resolution) / rig.log_base
    return rig.sign * multiple * rig.resolution


@kernel
def setting(rig: Rig, x: float) -> float:
    """The nearest that the rig can apply."""
    x = min(max(x, rig.least), rig.most)
    return min(max(_moved(rig, x, 0.0), rig.least), rig.most) if rig.resolution else x


@kernel
def notch(rig: Rig, x: float) -> float:
    """The distance in x between neighbouring settings there."""
    return abs(_moved(rig, x, 1.0) - _moved(rig, x, 0.0)) if rig.resolution else 0.0
