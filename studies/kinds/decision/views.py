"""The views: `curves` is the cube with its policies spelt out and its decisions judged; `risks` sums up over n.

`computed_cube` stands in for the table `cube` in a folder that stores only the boundaries.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow as pa

from simcore.batch import columns
from simcore.batch.filters import label_codes, make_filters, select, wanted_values
from simcore.batch.manifest import damaged_manifest
from simcore.distributions.streams import probability_error
from simcore.rules.verdicts import meets_requirement
from simcore.sweeps.lots import bad_units
from simcore.sweeps.risks import RISKS_SCHEMA
from simcore.sweeps.stored import ComputedCube
from simcore.sweeps.tables import PROBABILITIES
from studies.kinds.decision.all_policies import kernel_of
from studies.kinds.decision.findings import findings_by_block
from studies.kinds.folder import ResultFolder, View
from studies.kinds.selection import lot_size_of, study_axis
from studies.results.stored import Rows, Wanted

# The cube is scanned once for each group of this many policies, which bounds memory.
_POLICIES_AT_ONCE = 500_000

_JUDGED = ("p_correct", "p_wrong")
_ERRORS = ("se", "low", "high")


def computed_cube(results: ResultFolder, wanted: Wanted) -> Rows:
    if not (theta_block := results.manifest.computed_tables["cube"].get("theta_block")):
        raise damaged_manifest(results.folder)
    n, theta = study_axis(results, "n"), study_axis(results, "theta")
    cube = ComputedCube(results.files, kernel_of(results), n, theta, theta_block)
    filters = make_filters(cube.schema, wanted)
    return Rows(cube.schema, cube.scan(filters, results.jobs), lambda: cube.least_rows(filters))


def _repeated(column: pa.ChunkedArray, rows: pa.Array, codes: np.ndarray) -> pa.Array:
    used = column.take(rows).combine_chunks()
    if used.type != columns.LABEL:
        return used.take(columns.numbers(codes, columns.COUNT))
    return used.dictionary_encode().take(columns.numbers(codes, columns.COUNT))


def _joined(
    cube: pa.Table, policies: pa.Table, row_of: dict[str | None, int], lot_size: int | None
) -> dict[str, pa.Array]:
    texts, codes = label_codes(cube["policy"])
    # A file's dictionary may also hold labels whose rows were filtered out.
    rows = columns.numbers([row_of.get(text, 0) for text in texts], columns.COUNT)
    joined = {name: _repeated(policies[name], rows, codes) for name in policies.column_names[1:]}
    joined.update((name, cube[name]) for name in cube.column_names)
    theta, theta_crit = columns.as_numpy(cube["theta"]), columns.as_numpy(joined["theta_crit"])
    if lot_size:
        bad = bad_units(theta, theta_crit, lot_size)
        joined["bad_units"], theta = columns.numbers(bad.astype(np.int64), columns.COUNT), bad / lot_size
    meets = meets_requirement(theta, theta_crit)
    accept, reject = (columns.as_numpy(cube[name]) for name in ("p_accept", "p_reject"))
    joined["p_correct"] = columns.numbers(np.where(meets, accept, reject), columns.NUMBER)
    joined["p_wrong"] = columns.numbers(np.where(meets, reject, accept), columns.NUMBER)
    return joined


def _errors(joined: dict[str, pa.Array], replicates: int) -> dict[str, pa.Array]:
    return {
        f"{name}_{kind}": columns.numbers(values, columns.NUMBER)
        for name in (*PROBABILITIES, *_JUDGED)
        for kind, values in zip(
            _ERRORS, probability_error(columns.as_numpy(joined[name]), replicates), strict=True
        )
    }


def curves(results: ResultFolder, wanted: Wanted) -> Rows:
    # Each filter is read more than once, which would use up an iterator.
    wanted = {key: wanted_values(values) for key, values in wanted.items()}
    cube_schema = results.table("cube", {}).schema
    # A written table's lists are left out: `boundaries` has them a row at a time.
    policy_fields = [field for field in results.files.schema("policies") if not pa.types.is_list(field.type)]
    policy_names = [field.name for field in policy_fields]
    replicates = results.study.get("replicates")
    errors = [f"{name}_{kind}" for name in (*PROBABILITIES, *_JUDGED) for kind in _ERRORS if replicates]
    judged = [pa.field(name, columns.NUMBER, nullable=False) for name in (*_JUDGED, *errors)]
    lot_size = lot_size_of(results)
    of_lot = [pa.field("bad_units", columns.COUNT, nullable=False)] * bool(lot_size)
    schema = pa.schema([*cube_schema, *judged, *policy_fields[1:], *of_lot])
    last_filters = [
        f for f in make_filters(schema, wanted) if f.column not in (*policy_names, *cube_schema.names)
    ]
    of_policies = {key: values for key, values in wanted.items() if key in policy_names}
    of_cube = {key: values for key, values in wanted.items() if key in cube_schema.names}

    def groups() -> Iterator[tuple[pa.Table, Rows]]:
        for group in results.table("policies", of_policies).gathered(_POLICIES_AT_ONCE):
            yield group, results.table("cube", {**of_cube, "policy": group["policy"].to_pylist()})

    def least_count() -> int:
        is_known = results.manifest.computed_tables and not last_filters
        return sum(rows.least_count() for _, rows in groups()) if is_known else 0

    def pieces() -> Iterator[pa.Table]:
        for group, rows in groups():
            row_of = {label: row for row, label in enumerate(group["policy"].to_pylist())}
            for cube in rows.pieces:
                joined = _joined(cube, group.select(policy_names), row_of, lot_size)
                if replicates:
                    joined |= _errors(joined, replicates)
                piece = select(columns.table(schema, joined), last_filters)
                if piece.num_rows:
                    yield piece

    return Rows(schema, pieces(), least_count)


def risks(results: ResultFolder, wanted: Wanted) -> Rows:
    filters = make_filters(RISKS_SCHEMA, wanted)
    of_labels = [f for f in filters if f.column == "policy"]

    def pieces() -> Iterator[pa.Table]:
        for labels, found in findings_by_block(results, of_labels):
            piece = select(columns.table(RISKS_SCHEMA, {"policy": labels, **found}), filters)
            if piece.num_rows:
                yield piece

    return Rows(RISKS_SCHEMA, pieces())


VIEWS: Mapping[str, View] = {"curves": curves, "risks": risks}
COMPUTED_TABLES: Mapping[str, View] = {"cube": computed_cube}
