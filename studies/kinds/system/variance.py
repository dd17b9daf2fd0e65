"""How well the system's failure probability is known, and which components limit that."""

import math
from collections.abc import Sequence

from studies.kinds.folder import ResultFolder
from studies.kinds.system.findings import Findings
from studies.kinds.system.phrases import MOST_ROWS, column_range, left_out, listed, selection, span
from studies.kinds.system.views import Row, by_influence, is_precise, main_sources, standard_error
from studies.presentation.summary import TextTable


def _index(row: Row, name: str) -> str:
    error = standard_error(row, name)
    return column_range(row, name) + ("" if error is None else f" +/- {error:.2g}")


def sensitivity_table(rows: Sequence[Row], most: int) -> TextTable:
    is_sampled = standard_error(rows[0], "total") is not None
    return TextTable(
        f"Shares of the variance{' (sampled)' * is_sampled}{selection(most, len(rows), 'largest')}",
        ["component", "first order", "total"],
        [[row["label"], _index(row, "first_order"), _index(row, "total")] for row in rows[:most]],
        "First order: the share that knowing the component's probability would remove. Total: with interactions."
        + " Units of one type share a probability, and so a row."
        * any(row["units"] > 1 for row in rows[:most])
        + " After +/- stands the standard error of the sampling." * is_sampled
        + left_out(most, len(rows), "sensitivity"),
    )


def describe_variance(results: ResultFolder, found: Findings) -> None:
    (now,) = results.records("summary")
    mean, variance = column_range(now, "mean"), column_range(now, "variance")
    deviation = span(math.sqrt(now["variance_low"]), math.sqrt(now["variance_high"]))
    error = standard_error(now, "variance")
    found.answer.append(
        f"The system's failure probability has mean {mean} and variance {variance} (standard deviation {deviation})."
        if error is None
        else f"The system's failure probability has mean {mean}. The system is too large for an exact variance; "
        f"the sampled one is {variance} with standard error {error:.2g} (standard deviation {deviation})."
    )
    rows = by_influence(results)
    if not (sources := main_sources(results)):
        found.answer.append("It has no variance, so no test can reduce it and the indices are undefined.")
        return
    found.tables.append(sensitivity_table(rows, MOST_ROWS))
    if len(sources) == 1:
        source = f"comes from {sources[0]} ({'sampled ' * (error is not None)}total index {_index(rows[0], 'total')})"
    elif error is not None:
        source = f"may come from any of {listed(sources)}: their sampled indices are too close to tell apart"
    elif is_precise(results):
        source = f"comes equally from {listed(sources)}"
    else:
        source = f"may come from any of {listed(sources)}: their indices overlap"
    found.answer.append(f"The largest share of the variance {source}. Tests there tell the most.")
