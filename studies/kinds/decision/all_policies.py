"""Every policy of a study, a block at a time: what rankings and warnings need, however few policies are shown."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
import pyarrow as pa

from simcore.arrays import Floats
from simcore.batch import columns
from simcore.sweeps.cautions import Limits, some_of
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import study_axis


def all_limits(results: ResultFolder) -> Iterator[tuple[Limits, Floats]]:
    """Whole policies in the study's order, with their theta_crit."""
    looks = study_axis(results, "n").size
    policies = (
        row
        for piece in results.table("policies", {}).pieces
        for row in zip(*(piece[name].to_pylist() for name in ("policy", "rule", "theta_crit")), strict=True)
    )
    held = np.empty((2, 0), np.int64)
    for piece in results.table("boundaries", {}).pieces:
        held = np.hstack([held, [columns.as_numpy(piece[name]) for name in ("accept_max", "reject_min")]])
        if count := held.shape[1] // looks:
            whole, held = np.hsplit(held, [count * looks])
            labels, rules, theta_crit = zip(*islice(policies, count), strict=True)
            yield Limits(labels, rules, *whole.reshape(2, count, looks)), np.array(theta_crit)


def simulated_sheets(results: ResultFolder) -> Iterator[tuple[Limits, Floats, Floats]]:
    """Policies, theta and `p_no_decision`. A file of a simulated cube has every n, and some policies and theta."""
    n, thetas = study_axis(results, "n"), study_axis(results, "theta")
    rows = (row for limits, _ in all_limits(results) for row in zip(*limits, strict=True))
    for sheet in results.files.parts("cube"):
        theta = np.unique(columns.as_numpy(sheet["theta"]))
        undecided = columns.as_numpy(sheet["p_no_decision"]).reshape(-1, n.size, theta.size)
        if theta[0] == thetas[0]:
            labels, rules, accept_max, reject_min = zip(*islice(rows, len(undecided)), strict=True)
            limits = Limits(labels, rules, np.array(accept_max), np.array(reject_min))
        yield limits, theta, undecided


def repeated_labels(results: ResultFolder) -> list[str]:
    """Version 0.1.0 let an entry that is named after a rule share labels with an unnamed entry of that rule."""
    entries = results.study["policies"]
    if not {entry.get("name") for entry in entries} & {e["rule"] for e in entries if "name" not in e}:
        return []
    pieces = results.table("policies", {}).plain_pieces()
    counts = pa.concat_tables(piece.select(["policy"]) for piece in pieces)["policy"].value_counts()
    repeated = [count["values"] for count in counts.to_pylist() if count["counts"] > 1]
    if not repeated:
        return []
    return [
        f"Two policies share each of these labels: {some_of(repeated, between='; ')}. The summary, the report and "
        "curves mix up their numbers. Give the named entry another name, and run the study into a new folder."
    ]
