"""The time of one calibrated claim, after each design and at fixed stresses."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr

from bench.claims_coverage import GUESSES, TRUTHS, simulated
from bench.harness import CaseError, Row, Settings, timed
from simcore.response.claims.limit import claims
from simcore.response.designs.design import DESIGNS, Design
from simcore.response.group import Group
from simcore.response.model import Model
from simcore.response.samples import split

MODEL = Model(transform="none")
TAILS = np.array([0.001, 0.999])


def _row(settings: Settings, name: str, design: Design | None, *data: np.ndarray) -> Row:
    (sample,), _ = split(MODEL, *data)
    seconds, found = timed(lambda: claims(Group(sample, MODEL), design, TAILS, 0.95, 1), settings)
    plain = Group(sample, Model(transform="none", level=0.9)).quantiles(TAILS)
    if found["stress"][0] > plain["lr_low"][0] or found["stress"][1] < plain["lr_high"][1]:
        raise CaseError(f"the claims after {name} are bolder than the plain likelihood-ratio limits")
    target = 20 if design and design.name == "bayes" else 5
    return Row(f"claims: 0.001 and 0.999 points, {name}, one core", seconds, at_most=target)


def one_claim(settings: Settings) -> Iterator[Row]:
    for name in ("fixed", *DESIGNS):
        design = None if name == "fixed" else Design.checked(name, **GUESSES)
        for shots in (12,) if settings.quick else (20, 30, 50):
            _, x, failed = simulated(name, shots, "probit", *TRUTHS[0], 1)
            yield _row(settings, f"{name}, {shots} shots", design, x[0], failed[0])
    rng = np.random.default_rng(1)
    for levels, tests in ((8, 100_000),) if settings.quick else ((8, 100_000), (100, 1), (10_000, 1)):
        x = np.linspace(-3, 3, levels)
        data = x, rng.binomial(tests, ndtr(x)), np.full(levels, tests)
        yield _row(settings, f"{levels:,} fixed stresses of {tests:,} each", None, *data)


CASES = {"claims": one_claim}
