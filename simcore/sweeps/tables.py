"""The tables that every study of policies writes: `cube`, `boundaries` and `policies`."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from simcore.arrays import Floats, Ints
from simcore.batch import columns
from simcore.batch.work import Size
from simcore.sweeps.policies import POLICIES_SCHEMA, Policies, PolicyBlock

PROBABILITIES = ("p_accept", "p_reject", "p_no_decision")

BOUNDARIES_SCHEMA = columns.schema(
    {"policy": columns.LABEL, **dict.fromkeys(("n", "accept_max", "reject_min"), columns.COUNT)},
    keys=["policy", "n"],
)


def sweep_schemas(values: Sequence[str]) -> dict[str, pa.Schema]:
    """`values` names the cube's columns after its three keys."""
    keys = {"policy": columns.LABEL, "n": columns.COUNT, "theta": columns.NUMBER}
    cube = columns.schema({**keys, **dict.fromkeys(values, columns.NUMBER)}, keys=list(keys))
    return {"cube": cube, "boundaries": BOUNDARIES_SCHEMA, "policies": POLICIES_SCHEMA}


def _policy_column(labels: Sequence[str], rows_each: int) -> pa.Array:
    return columns.coded_labels(
        columns.labels(labels), np.repeat(np.arange(len(labels), dtype=np.int32), rows_each)
    )


def cube_table(
    schema: pa.Schema, labels: Sequence[str], n: Ints, theta: Floats, values: Mapping[str, Floats]
) -> pa.Table:
    """Each of `values` has the shape (policies, n, theta)."""
    keys = {
        "policy": _policy_column(labels, n.size * theta.size),
        "n": np.tile(np.repeat(n, theta.size), len(labels)),
        "theta": np.tile(theta, len(labels) * n.size),
    }
    return columns.table(schema, {**keys, **values})


def boundaries_table(labels: Sequence[str], n: Ints, accept_max: Ints, reject_min: Ints) -> pa.Table:
    keys = {"policy": _policy_column(labels, n.size), "n": np.tile(n, len(labels))}
    return columns.table(BOUNDARIES_SCHEMA, {**keys, "accept_max": accept_max, "reject_min": reject_min})


def policy_tables(
    block: PolicyBlock, n: Ints, bounds: tuple[Ints, Ints], *, is_first: bool = True
) -> dict[str, pa.Table]:
    """A block's `boundaries` at these n, and with the first n its `policies`."""
    tables = {"boundaries": boundaries_table(block.labels, n, *bounds)}
    return {**tables, "policies": block.as_table()} if is_first else tables


def sweep_size(policies: Policies, n: Ints, theta: Floats, value_count: int) -> Size:
    cells = policies.count * n.size * theta.size
    # Keys compress to almost nothing unless their own axis is too long to repeat within a page.
    theta_bytes = 8 if theta.size > 4000 else 0.5
    n_bytes = 0.5 + (5 / theta.size if n.size * theta.size > 4000 else 0)
    disk_bytes = cells * (8 * value_count + theta_bytes + n_bytes) + policies.count * (
        n.size * (3 + n_bytes) + 150
    )
    noun = "policy" if policies.count == 1 else "policies"
    return Size(
        cells, f"{policies.count:,} {noun} x {n.size:,} n x {theta.size:,} theta", int(disk_bytes) + 10_000
    )
