"""Every policy of a study, a block at a time: what rankings and warnings need, however few policies are shown."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

import numpy as np
import pyarrow as pa

from simcore.arrays import Floats, Ints
from simcore.batch import columns
from simcore.sweeps.cautions import Limits, some_of
from simcore.sweeps.risks import chances
from simcore.sweeps.sequential.stopping import LookCosts
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import shown_policies, study_axis

# A sequential study may be simulated because it is too wide to follow exactly. This is for one policy.
_MOST_NANOSECONDS = 2e9
_MOST_CELLS = 1_000_000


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


@lru_cache(maxsize=1)
def shown_limits(results: ResultFolder) -> dict[str, Limits]:
    """Of each policy that is named one by one."""
    shown = {policy["policy"] for policy in shown_policies(results)}
    return {
        label: limits.some([place])
        for limits, _ in all_limits(results)
        for place, label in enumerate(limits.labels)
        if label in shown
    }


def has_exact_chances(results: ResultFolder, limits: Limits, theta: Floats, times: int = 1) -> bool:
    """Whether each of these policies can be followed exactly, so many times over, while someone waits."""
    if results.kind != "sequential" or "replicates" not in results.study:
        return True
    costs = LookCosts(limits.accept_max, limits.reject_min, study_axis(results, "n"), theta)
    return times * costs.worst <= _MOST_NANOSECONDS


def binomial_chances(results: ResultFolder, label: str, n: Ints, theta: Floats) -> Floats:
    """A shown policy's exact `chances` at some of the study's n, of shape (4, n, theta); NaN if too slow."""
    limits, looks, sequential = (
        shown_limits(results)[label],
        study_axis(results, "n"),
        results.kind == "sequential",
    )
    if not has_exact_chances(results, limits, theta, theta.size):
        return np.full((4, n.size, theta.size), np.nan)
    used = slice(None) if sequential else np.searchsorted(looks, n)
    bounds, looks = (limits.accept_max[:, used], limits.reject_min[:, used]), looks[used]
    runs = np.array_split(theta, min(theta.size, 1 + looks.size * theta.size // _MOST_CELLS))
    rows = np.searchsorted(looks, n)
    return np.dstack([chances(*bounds, looks, run, sequential=sequential)[:, 0, rows] for run in runs])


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
