"""Stress-response analysis on NumPy arrays."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import ClassVar

from numpy.typing import ArrayLike

from simcore.limits import check_probability, given_or_drawn_seed
from simcore.notices import announce
from simcore.response.cautions import cautions
from simcore.response.coverage.simulation import Coverage
from simcore.response.model import Model
from simcore.response.quoting import Evidence
from simcore.response.samples import Sample, counts_of, finite_numbers, split
from simcore.response.tables import COUNTS, OUTLINE, Columns, joined
from simcore.response.work import ResponseWork
from simcore.shown import Shown
from simcore.threads import thread_count


@dataclass(frozen=True, eq=False)
class _Source:
    """What the tables were made from, which a summary and a figure need too."""

    model: Model
    samples: Sequence[Sample]
    is_asked: bool
    stress_name: str


@dataclass(frozen=True, eq=False, repr=False)
class Response(Shown):
    """Each table of a response study as a dict of columns, with NaN for null.

    `to_frame()` gives `curves`, and `plot()` draws the curves with their limits and the data.
    """

    fits: Columns
    curves: Columns
    quantiles: Columns
    comparison: Columns
    coverage: Columns | None
    warnings: Sequence[str]
    # Set on each result, but not a field, so that `asdict` gives the tables and the warnings alone.
    _source: ClassVar[_Source | None] = None


def fit_response(
    *,
    stress: ArrayLike,
    failures: ArrayLike,
    tests: ArrayLike | None = None,
    group: ArrayLike | None = None,
    failure_value: object = None,
    link: str = "probit",
    transform: str = "log",
    direction: str = "rising",
    level: float = 0.95,
    stresses: ArrayLike | None = None,
    probabilities: ArrayLike | None = None,
    mu_range: Sequence[float] | None = None,
    sigma_range: Sequence[float] | None = None,
    coverage: Mapping[str, float] | None = None,
    jobs: int | None = None,
) -> Response:
    """Fits failure probability against stress, with limits and predictive probabilities.

    Read `warnings`, which are also logged, before quoting a limit: they say which limits the data support, and
    give exact bounds where the others are too narrow. Columns may be lists, arrays or pandas columns.

    Args:
        stress: The stress of each row of data. A pandas column's name becomes the stress's name.
        failures: Each row's count of failures. Without `tests`, a row is one shot, and this is its outcome: 1 or
            True for a failure, or words such as "pass" and "fail". Missing outcomes and no-tests are set aside.
        tests: The number of tests in each row, or one number for all.
        group: Each row's group, to fit several curves and compare them.
        failure_value: The outcome that is a failure, where the words do not say, as with "go" and "no-go".
        link: The curve's shape, "probit" or "logit".
        transform: The scale of stress: "log" (natural), "log10" or "none". mu and sigma are on that scale.
        direction: "rising" if failure grows likelier with stress, or "falling".
        level: The two-sided confidence, or posterior probability. Use 0.9 for one-sided 95% limits.
        stresses: Where to report the failure probability, in this order; by default 101 points over the curve.
        probabilities: Where to report the stress, in this order; by default 15 from 1e-6 to 1 - 1e-6.
        mu_range: The low and high end of the prior's range of mu; by default from the data.
        sigma_range: The same for sigma.
        coverage: Simulates how often the limits hold. Its keys, all optional, are `mu` and `sigma` of the true
            curve (by default the fit), `replicates` and `seed`.
        jobs: The number of threads, which changes no result.

    Example:
        >>> import simcore
        >>> result = simcore.fit_response(
        ...     stress=[10, 15, 20, 30, 45], tests=10, failures=[0, 2, 4, 8, 10], stresses=20, probabilities=0.5
        ... )
        >>> round(float(result.quantiles["stress_fit"][0]), 1)
        21.4
    """
    model = Model.checked(link, transform, direction, level, mu_range, sigma_range)
    failures, tests, set_aside = counts_of(failures, tests, failure_value)
    samples, notes = split(model, stress, failures, tests, group)
    stresses = None if stresses is None else finite_numbers("stresses", stresses)
    if probabilities is not None:
        probabilities = finite_numbers("probabilities", probabilities)
        for extreme in (probabilities.min(), probabilities.max()):
            check_probability("probabilities", extreme)
    simulation = None if coverage is None else Coverage.checked(coverage)
    work = ResponseWork(samples, model, stresses, probabilities, simulation)
    seed = given_or_drawn_seed(work.seed)

    # With one group there is no crossing to look for.
    wanted = [n for n, part in enumerate(work.parts) if part.table != OUTLINE or len(samples) > 1]
    pieces: dict[str, list[Columns]] = {}
    with ThreadPoolExecutor(thread_count(jobs)) as pool:
        for number, piece in zip(wanted, pool.map(lambda n: work.columns(n, seed), wanted), strict=True):
            pieces.setdefault(work.parts[number].table, []).append(piece)
    if simulation:
        pieces["coverage"] = list(work.coverage_rows(piece["count"] for piece in pieces.pop(COUNTS)))
    tables = {table: joined(table, own) for table, own in pieces.items()}
    evidence = [Evidence(sample, model, tables, is_asked=stresses is not None) for sample in samples]
    warnings = set_aside + notes + cautions(evidence, tables, tables.get(OUTLINE, tables["curves"]))
    announce(warnings)
    result = Response(
        tables["fits"],
        tables["curves"],
        tables["quantiles"],
        tables["comparison"],
        tables.get("coverage"),
        warnings,
    )
    name = getattr(stress, "name", None)
    source = _Source(
        model, samples, stresses is not None, name if name and isinstance(name, str) else "stress"
    )
    object.__setattr__(result, "_source", source)
    return result
