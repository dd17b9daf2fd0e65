"""The time of whole stress-response analyses, and of a coverage run beside statsmodels."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from bench.baselines import response as baseline
from bench.harness import Row, Settings, check_close, timed
from simcore.arrays import Floats, Ints
from simcore.response.api import fit_response

MU, SIGMA = -0.214, 0.383


def _shots(count: int, sets: int) -> tuple[Floats, Ints]:
    """Log stresses, and a row of outcomes for each set."""
    x = np.linspace(-1, 0.6, count)
    return x, np.random.default_rng(1).binomial(1, ndtr((x - MU) / SIGMA), (sets, count))


def _analysis(settings: Settings, shots: int, stresses: int, **keys: object) -> float:
    x, outcomes = _shots(shots, 1)
    keys |= {"stress": np.exp(x), "failures": outcomes[0], "stresses": np.geomspace(0.1, 5, stresses)}
    seconds, result = timed(lambda: fit_response(jobs=1, **keys), settings)
    fit = np.column_stack([result.fits["mu"], result.fits["sigma"]])
    check_close("mu and sigma", fit, baseline.refits(x, outcomes), rtol=1e-6)
    return seconds


def analyses(settings: Settings) -> Iterator[Row]:
    stresses, shots = (10, 500) if settings.quick else (200, 10_000)
    name = f"shots at {stresses} stresses, one core"
    yield Row(f"response: full analysis of 30 {name}", _analysis(settings, 30, stresses), at_most=1)
    yield Row(f"response: full analysis of {shots:,} distinct {name}", _analysis(settings, shots, stresses))


def coverage(settings: Settings) -> Iterator[Row]:
    """The one place where a study refits many data sets. It also judges four kinds of limit; statsmodels only fits."""
    sets = 20 if settings.quick else 2000
    seconds = _analysis(settings, 30, 10, coverage={"mu": MU, "sigma": SIGMA, "replicates": sets, "seed": 1})
    x, outcomes = _shots(30, sets)
    # statsmodels has no answer without an overlap.
    outcomes = outcomes[(np.diff(outcomes) < 0).any(axis=1)]
    theirs, _ = timed(lambda: baseline.refits(x, outcomes), settings, warm_up=False)
    yield Row(f"response: coverage of four methods at 10 stresses, {sets:,} sets, one core", seconds, theirs)


CASES = {"response-refits": coverage, "response-analysis": analyses}
