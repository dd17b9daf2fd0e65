"""Stress-response analysis on NumPy arrays."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from simcore.limits import check_probability, given_or_drawn_seed
from simcore.notices import announce
from simcore.response.cautions import cautions
from simcore.response.coverage.simulation import Coverage
from simcore.response.model import Model
from simcore.response.quoting import Evidence
from simcore.response.samples import finite_numbers, split
from simcore.response.tables import COUNTS, OUTLINE, SCHEMAS, Columns
from simcore.response.work import ResponseWork
from simcore.threads import thread_count


@dataclass(frozen=True, eq=False)
class Response:
    """Each table of a response study as a dict of columns, with NaN for null."""

    fits: Columns
    curves: Columns
    quantiles: Columns
    comparison: Columns
    coverage: Columns | None
    warnings: Sequence[str]


def _joined(table: str, pieces: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([piece[name] for piece in pieces]) for name in SCHEMAS[table].names}


def fit_response(
    *,
    stress: ArrayLike,
    failures: ArrayLike,
    tests: ArrayLike | None = None,
    group: ArrayLike | None = None,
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

    `stress`, `failures`, `tests` and `group` have an entry for each row of data. Without `tests`, a row is one
    shot and its `failures` 0 or 1. The other arguments are the keys of a response study; `stresses` and
    `probabilities` are reported in the order given. Read `warnings`, which are also logged, before quoting a
    limit: they say which limits the data support, and give exact bounds where the others are too narrow.
    """
    model = Model.checked(link, transform, direction, level, mu_range, sigma_range)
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
    tables = {table: _joined(table, own) for table, own in pieces.items()}
    evidence = [Evidence(sample, model, tables, is_asked=stresses is not None) for sample in samples]
    warnings = notes + cautions(evidence, tables, tables.get(OUTLINE, tables["curves"]))
    announce(warnings)
    return Response(
        tables["fits"],
        tables["curves"],
        tables["quantiles"],
        tables["comparison"],
        tables.get("coverage"),
        warnings,
    )
