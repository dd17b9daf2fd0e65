"""A critical value that needs no simulation, for any confidence and any way of choosing stresses.

Average the likelihood over curves, with weights fixed before the test. Its ratio to the true curve's likelihood
has mean 1, so by Markov's inequality it exceeds 1 / risk with probability at most `risk`.
"""

import math

import numpy as np
from scipy import special

from simcore.response.claims.lattice import Admitted, Spacing
from simcore.response.fit.likelihood import Shots, log_likelihood
from simcore.response.fit.links import Link
from simcore.response.fit.maximum import Fit

_ACROSS = 24
# Curves left out of the average only raise the critical value.
_FALL = 8.0


def _log_cauchy(value: float, scale: float) -> float:
    return -math.log(math.pi * scale * (1 + (value / scale) ** 2))


def mixture_critical(shots: Shots, fit: Fit, link: Link, risk: float) -> float:
    admitted = Admitted(shots, fit, link, (_FALL, _FALL), Spacing(0.25, 1.0, _ACROSS))
    terms = [
        log_likelihood(shots, 0.0, z, b)[0]
        + _log_cauchy(math.log2(b), 2.0)
        + _log_cauchy(z, 1 + b)
        + math.log(admitted.octave_step * (high - low) / _ACROSS)
        for b, low, high in admitted.rows.tolist()
        if high > low
        for z in low + (high - low) * (np.arange(_ACROSS) + 0.5) / _ACROSS
    ]
    # A tenth is given up for the error of the midpoint rule.
    average = float(special.logsumexp([-math.inf, *terms])) + math.log(0.9)
    return math.sqrt(2 * (fit.top - average - math.log(risk)))
