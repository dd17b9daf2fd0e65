"""The tables that every study of policies writes: `cube`, `boundaries` and `policies`."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from simcore.arrays import Floats, Ints
from simcore.batch import columns
from simcore.batch.work import Size
from simcore.sweeps.policies import Policies, PolicyBlock

PROBABILITIES = ("p_accept", "p_reject", "p_no_decision")

_COUNTS = ("n", "accept_max", "reject_min")
_BOUNDARY_COLUMNS = {"policy": columns.LABEL, **dict.fromkeys(_COUNTS, columns.COUNT)}
BOUNDARIES_SCHEMA = columns.schema(_BOUNDARY_COLUMNS, keys=["policy", "n"])
COMPACT_BOUNDARIES_SCHEMA = columns.schema(_BOUNDARY_COLUMNS, keys=["policy", "n"], gradual=_COUNTS)
# Parquet packs so many differences to one width, so a policy's first row widens its neighbours.
_PACKED_TOGETHER = 256
_POLICY_BYTES, _FOLDER_BYTES = 150, 10_000


def cube_schema(values: Sequence[str]) -> pa.Schema:
    """`values` names the cube's columns after its three keys."""
    keys = {"policy": columns.LABEL, "n": columns.COUNT, "theta": columns.NUMBER}
    return columns.schema({**keys, **dict.fromkeys(values, columns.NUMBER)}, keys=list(keys))


def sweep_schemas(policies: Policies, values: Sequence[str]) -> dict[str, pa.Schema]:
    return {"cube": cube_schema(values), "boundaries": BOUNDARIES_SCHEMA, "policies": policies.schema}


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


def policy_tables(
    block: PolicyBlock,
    n: Ints,
    bounds: tuple[Ints, Ints],
    schemas: Mapping[str, pa.Schema],
    *,
    is_first: bool = True,
) -> dict[str, pa.Table]:
    """A block's `boundaries` at these n, and with the first n its `policies`."""
    keys = {"policy": _policy_column(block.labels, n.size), "n": np.tile(n, len(block.labels))}
    tables = {
        "boundaries": columns.table(
            schemas["boundaries"], {**keys, "accept_max": bounds[0], "reject_min": bounds[1]}
        )
    }
    return {**tables, "policies": block.as_table(schemas["policies"])} if is_first else tables


def compact_bytes(policies: Policies, n: Ints) -> int:
    """Of a folder with no cube. A boundary seldom moves by more than n does."""
    step_bits, jump_bits = int(np.diff(n).max(initial=0)).bit_length(), int(n[-1] + 2).bit_length() + 1
    bits = n.size * (step_bits + 1) + min(n.size, _PACKED_TOGETHER) * jump_bits
    return policies.count * (len(_COUNTS) * bits // 8 + _POLICY_BYTES) + _FOLDER_BYTES


def sweep_size(policies: Policies, n: Ints, theta: Floats, value_count: int) -> Size:
    cells = policies.count * n.size * theta.size
    # Keys compress to almost nothing unless their own axis is too long to repeat within a page.
    theta_bytes = 8 if theta.size > 4000 else 0.5
    n_bytes = 0.5 + (5 / theta.size if n.size * theta.size > 4000 else 0)
    disk_bytes = cells * (8 * value_count + theta_bytes + n_bytes) + policies.count * (
        n.size * (3 + n_bytes) + _POLICY_BYTES
    )
    noun = "policy" if policies.count == 1 else "policies"
    return Size(
        cells,
        f"{policies.count:,} {noun} x {n.size:,} n x {theta.size:,} theta",
        int(disk_bytes) + _FOLDER_BYTES,
    )
