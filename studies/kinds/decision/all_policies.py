"""Every policy of a study, a block at a time: what rankings and warnings need, however few policies are shown."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import islice

import numpy as np
import pyarrow as pa

from simcore.arrays import Floats, Ints
from simcore.batch import columns
from simcore.batch.filters import Filter, make_filters
from simcore.sweeps.cautions import Limits, some_of
from simcore.sweeps.cube_kernel import CubeKernel
from simcore.sweeps.fixed.work import FixedKernel
from simcore.sweeps.sequential.stopping import LookCosts
from simcore.sweeps.sequential.work import SequentialKernel
from simcore.sweeps.stored import block_height, stored_limits
from simcore.sweeps.tables import BOUNDARIES_SCHEMA
from studies.kinds.folder import ResultFolder
from studies.kinds.selection import lot_size_of, shown_policies, study_axis

# A sequential study may be simulated because it is too wide to follow exactly. This is for one policy.
_MOST_NANOSECONDS = 2e9
_MOST_CELLS = 1_000_000


def kernel_of(results: ResultFolder) -> CubeKernel:
    """What gives the study's exact chances; for a simulated study, those of the plain binomial."""
    return (SequentialKernel if results.kind == "sequential" else FixedKernel)(lot_size_of(results))


def all_limits(results: ResultFolder, of_labels: Sequence[Filter] = ()) -> Iterator[tuple[Limits, Floats]]:
    """Whole policies in the study's order, with their theta_crit."""
    looks = study_axis(results, "n").size
    # In a simulated study, a policy too wide to follow exactly leaves its whole block unknown.
    height = None if "replicates" in results.study else block_height(kernel_of(results), looks)
    return stored_limits(results.files, looks, height, of_labels)


@lru_cache(maxsize=1)
def shown_limits(results: ResultFolder) -> dict[str, Limits]:
    """Of each policy that is named one by one."""
    shown = make_filters(BOUNDARIES_SCHEMA, {"policy": [row["policy"] for row in shown_policies(results)]})
    return {
        label: limits.some([place])
        for limits, _ in all_limits(results, shown)
        for place, label in enumerate(limits.labels)
    }


def has_exact_chances(results: ResultFolder, limits: Limits, theta: Floats, times: int = 1) -> bool:
    """Whether each of these policies can be followed exactly, so many times over, while someone waits."""
    if results.kind != "sequential" or "replicates" not in results.study:
        return True
    costs = LookCosts(limits.accept_max, limits.reject_min, study_axis(results, "n"), theta)
    return times * costs.worst <= _MOST_NANOSECONDS


def binomial_chances(results: ResultFolder, label: str, n: Ints, theta: Floats) -> Floats:
    """A shown policy's exact chances at some of the study's n, of shape (columns, n, theta); NaN if too slow."""
    limits, looks, kernel = shown_limits(results)[label], study_axis(results, "n"), kernel_of(results)
    if not has_exact_chances(results, limits, theta, theta.size):
        return np.full((len(kernel.columns), n.size, theta.size), np.nan)
    places = np.searchsorted(looks, n)
    rows = places[-1] + 1 - places[0] if kernel.is_sequential else n.size
    runs = np.array_split(theta, min(theta.size, 1 + rows * theta.size // _MOST_CELLS))
    return np.dstack([kernel.chances(limits, looks, places, run)[:, 0] for run in runs])


def simulated_sheets(results: ResultFolder) -> Iterator[tuple[Limits, Floats, Floats]]:
    """Policies, theta and `p_no_decision`. A file of a simulated cube has every n, and some policies and theta."""
    n, thetas = study_axis(results, "n"), study_axis(results, "theta")
    rows = (row for limits, _ in all_limits(results) for row in zip(*limits[:4], strict=True))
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
