"""Stress-response analysis on NumPy arrays."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from simcore.limits import check_probability, given_or_drawn_seed
from simcore.notices import announce
from simcore.outcome_words import has_misses
from simcore.response.cautions import cautions
from simcore.response.claiming import ClaimRequest
from simcore.response.coverage.simulation import Coverage
from simcore.response.model import Model
from simcore.response.procedure import Procedure
from simcore.response.quoting import Evidence
from simcore.response.samples import Sample, counts_of, finite_numbers, split
from simcore.response.shot_order import order_warnings
from simcore.response.tables import COUNTS, OTHER_LINKS, OUTLINE, Columns, joined
from simcore.response.work import ResponseWork
from simcore.shown import Shown
from simcore.threads import thread_count


class _Default(str):
    """A keyword's default, which can be told from the same word given on purpose."""


_LOG, _RISING = _Default("log"), _Default("rising")
_MISSES_FALL = (
    'Misses are taken to grow rarer as the stress rises. If they grow more common, say direction="rising".'
)


@dataclass(frozen=True, eq=False)
class _Source:
    """What the tables were made from, which a summary and a figure need too."""

    model: Model
    samples: Sequence[Sample]
    is_asked: bool
    stress_name: str
    design: str


@dataclass(frozen=True, eq=False, repr=False)
class Response(Shown):
    """Each table of a response study as a dict of columns, with NaN for null.

    `claims` and `other_links` are None unless claims were asked for. `to_frame()` gives `curves`, and `plot()`
    draws the curves with their limits, the claims and the data.
    """

    fits: Columns
    curves: Columns
    quantiles: Columns
    comparison: Columns
    coverage: Columns | None
    warnings: Sequence[str]
    claims: Columns | None = None
    other_links: Columns | None = None
    # Set on each result, but not a field, so that `asdict` gives the tables and the warnings alone.
    _source: ClassVar[_Source | None] = None


def _tables(work: ResponseWork, jobs: int | None) -> dict[str, Columns]:
    seed = given_or_drawn_seed(work.seed)
    # With one group there is no crossing to look for.
    wanted = [n for n, part in enumerate(work.parts) if part.table != OUTLINE or len(work.samples) > 1]
    pieces: dict[str, list[Columns]] = {}
    with ThreadPoolExecutor(thread_count(jobs)) as pool:
        for number, piece in zip(wanted, pool.map(lambda n: work.columns(n, seed), wanted), strict=True):
            pieces.setdefault(work.parts[number].table, []).append(piece)
    if work.coverage:
        pieces["coverage"] = list(work.coverage_rows(piece["count"] for piece in pieces.pop(COUNTS)))
    return {table: joined(table, own) for table, own in pieces.items()}


def fit_response(
    *,
    stress: ArrayLike,
    failures: ArrayLike,
    tests: ArrayLike | None = None,
    group: ArrayLike | None = None,
    failure_value: object = None,
    link: str = "probit",
    transform: str = _LOG,
    direction: str = _RISING,
    level: float = 0.95,
    stresses: ArrayLike | None = None,
    probabilities: ArrayLike | None = None,
    mu_range: Sequence[float] | None = None,
    sigma_range: Sequence[float] | None = None,
    coverage: Mapping[str, float] | None = None,
    claims: ArrayLike | None = None,
    confidence: float | None = None,
    design: str | None = None,
    low: float | None = None,
    high: float | None = None,
    sigma_guess: float | None = None,
    probability: float | None = None,
    resolution: float | None = None,
    min_stress: float | None = None,
    max_stress: float | None = None,
    seed: int | None = None,
    jobs: int | None = None,
) -> Response:
    """Fits failure probability against stress, with limits and predictive probabilities.

    For a safe stress, give `claims`, and `design` if each stress depended on the outcomes before it.
    Read `warnings`, which are also logged, before quoting a limit: they say which limits the data support, and
    give exact bounds where the others are too narrow. Columns may be lists, arrays or pandas columns.

    Args:
        stress: The stress of each row of data. A pandas column's name becomes the stress's name.
        failures: Each row's count of failures. Without `tests`, a row is one shot, and this is its outcome: 1 or
            True for a failure, or words such as "pass" and "fail". Missing outcomes and no-tests are set aside.
        tests: The number of tests in each row, or one number for all.
        group: Each row's group, to fit several curves and compare them.
        failure_value: The outcome that is a failure, where the words do not say, as with "go" and "no-go".
        link: The curve's shape, "probit", "logit", "cloglog" or "loglog".
        transform: The scale of stress: "log" (natural), "log10" or "none". mu and sigma are on that scale.
        direction: "rising" if failure grows likelier with stress, or "falling". Outcomes in the words "hit" and
            "miss" are taken to fall, unless you give this or `failure_value`.
        level: The two-sided confidence, or posterior probability. It has no effect on claims.
        stresses: Where to report the failure probability, in this order; by default 101 points over the curve.
        probabilities: Where to report the stress, in this order; by default 15 from 1e-6 to 1 - 1e-6.
        mu_range: The low and high end of the prior's range of mu; by default from the data.
        sigma_range: The same for sigma.
        coverage: Simulates how often the limits hold. Its keys, all optional, are `mu` and `sigma` of the true
            curve (by default the fit), `replicates` and `seed`.
        claims: The failure probabilities at which to claim a stress, such as 0.001 for the no-fire level and
            0.999 for the all-fire level. Each is a one-sided limit, calibrated by simulating the test.
        confidence: The claims' one-sided confidence; by default 0.95.
        design: How the stresses were chosen: "fixed" beforehand (the default), or shot by shot by "bruceton",
            "langlie", "neyer" or "bayes". Those need single shots in the order of the test, and `transform`.
        low: The design's low stress, as given to `next_stress`. A staircase takes its settings from its shots.
        high: The design's high stress.
        sigma_guess: The design's guess at sigma, on the transformed scale.
        probability: The failure probability at which the "bayes" design aimed.
        resolution: The step to which the design rounded its stresses, if it did.
        min_stress: The least stress that the design could advise, if it had one.
        max_stress: The greatest.
        seed: For the claims' simulation (by default 0), and for `coverage` unless that has its own.
        jobs: The number of threads, which changes no result.

    Example:
        >>> import simcore
        >>> result = simcore.fit_response(
        ...     stress=[10, 15, 20, 30, 45], tests=10, failures=[0, 2, 4, 8, 10], stresses=20, probabilities=0.5
        ... )
        >>> round(float(result.quantiles["stress_fit"][0]), 1)
        21.4
    """
    model = Model.checked(link, str(transform), str(direction), level, mu_range, sigma_range)
    falls = (
        direction is _RISING
        and tests is None
        and failure_value is None
        and has_misses(np.ravel(np.asarray(failures, object)))
    )
    model = replace(model, direction="falling") if falls else model
    failures, tests, set_aside = counts_of(failures, tests, failure_value)
    samples, notes = split(model, stress, failures, tests, group)
    notes += [_MISSES_FALL] * falls
    keys = {
        "design": design,
        "low": low,
        "high": high,
        "sigma_guess": sigma_guess,
        "probability": probability,
    }
    keys |= {"resolution": resolution, "min_stress": min_stress, "max_stress": max_stress}
    procedure = Procedure.checked(keys, samples, model, has_transform=transform is not _LOG)
    notes += order_warnings(samples, model, procedure, is_said=design is not None)
    request = ClaimRequest.checked(
        None if claims is None else finite_numbers("claims", claims), confidence, seed
    )
    if request:
        notes += request.level_warnings(model.level, has_confidence=confidence is not None)
    stresses = None if stresses is None else finite_numbers("stresses", stresses)
    if probabilities is not None:
        probabilities = finite_numbers("probabilities", probabilities)
        for extreme in (probabilities.min(), probabilities.max()):
            check_probability("probabilities", extreme)
    simulation = None if coverage is None else Coverage.checked(coverage)
    if simulation and simulation.seed is None:
        simulation = replace(simulation, seed=seed)
    work = ResponseWork(samples, model, stresses, probabilities, simulation, procedure, request)
    tables = _tables(work, jobs)
    evidence = [
        Evidence(sample, model, tables, is_asked=stresses is not None, is_adaptive=procedure.is_adaptive)
        for sample in samples
    ]
    warnings = set_aside + notes + cautions(evidence, tables, tables.get(OUTLINE, tables["curves"]))
    announce(warnings)
    result = Response(
        tables["fits"],
        tables["curves"],
        tables["quantiles"],
        tables["comparison"],
        tables.get("coverage"),
        warnings,
        tables.get("claims"),
        tables.get(OTHER_LINKS),
    )
    name = getattr(stress, "name", None)
    source = _Source(
        model,
        samples,
        stresses is not None,
        name if name and isinstance(name, str) else "stress",
        procedure.name,
    )
    object.__setattr__(result, "_source", source)
    return result
