"""The views: `curves` is the cube with its policies spelt out and its decisions judged; `risks` sums up over n."""

from collections.abc import Iterator, Mapping

import numpy as np
import pyarrow as pa

from simcore.batch import columns
from simcore.batch.filters import label_codes, make_filters, select, wanted_values
from simcore.distributions.streams import probability_error
from simcore.rules.verdicts import meets_requirement
from simcore.sweeps.risks import RISKS_SCHEMA
from simcore.sweeps.tables import PROBABILITIES
from studies.kinds.decision.all_policies import all_limits
from studies.kinds.decision.findings import block_findings
from studies.kinds.folder import ResultFolder, View
from studies.results.stored import Rows, Wanted

# The cube is scanned once for each group of this many policies, which bounds memory.
_POLICIES_AT_ONCE = 500_000

_JUDGED = ("p_correct", "p_wrong")
_ERRORS = ("se", "low", "high")


def _policy_groups(policies: Rows) -> Iterator[pa.Table]:
    held: list[pa.Table] = []
    count = 0
    for piece in policies.plain_pieces():
        held.append(piece)
        count += piece.num_rows
        if count >= _POLICIES_AT_ONCE:
            yield pa.concat_tables(held).combine_chunks()
            held, count = [], 0
    if held:
        yield pa.concat_tables(held).combine_chunks()


def _repeated(column: pa.ChunkedArray, rows: pa.Array, codes: np.ndarray) -> pa.Array:
    used = column.take(rows).combine_chunks()
    if used.type != columns.LABEL:
        return used.take(columns.numbers(codes, columns.COUNT))
    return used.dictionary_encode().take(columns.numbers(codes, columns.COUNT))


def _joined(cube: pa.Table, policies: pa.Table, row_of: dict[str | None, int]) -> dict[str, pa.Array]:
    texts, codes = label_codes(cube["policy"])
    # A file's dictionary may also hold labels whose rows were filtered out.
    rows = columns.numbers([row_of.get(text, 0) for text in texts], columns.COUNT)
    joined = {name: _repeated(policies[name], rows, codes) for name in policies.column_names[1:]}
    joined.update((name, cube[name]) for name in cube.column_names)
    meets = meets_requirement(columns.as_numpy(cube["theta"]), columns.as_numpy(joined["theta_crit"]))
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
    cube_schema = results.files.schema("cube")
    # A written table's lists are left out: `boundaries` has them a row at a time.
    policy_fields = [field for field in results.files.schema("policies") if not pa.types.is_list(field.type)]
    policy_names = [field.name for field in policy_fields]
    replicates = results.study.get("replicates")
    errors = [f"{name}_{kind}" for name in (*PROBABILITIES, *_JUDGED) for kind in _ERRORS if replicates]
    judged = [pa.field(name, columns.NUMBER, nullable=False) for name in (*_JUDGED, *errors)]
    schema = pa.schema([*cube_schema, *judged, *policy_fields[1:]])
    last_filters = [
        f for f in make_filters(schema, wanted) if f.column not in (*policy_names, *cube_schema.names)
    ]
    of_policies = {key: values for key, values in wanted.items() if key in policy_names}
    of_cube = {key: values for key, values in wanted.items() if key in cube_schema.names}

    def pieces() -> Iterator[pa.Table]:
        for group in _policy_groups(results.table("policies", of_policies)):
            labels = group["policy"].to_pylist()
            row_of = {label: row for row, label in enumerate(labels)}
            for cube in results.table("cube", {**of_cube, "policy": labels}).pieces:
                joined = _joined(cube, group.select(policy_names), row_of)
                if replicates:
                    joined |= _errors(joined, replicates)
                piece = select(columns.table(schema, joined), last_filters)
                if piece.num_rows:
                    yield piece

    return Rows(schema, pieces())


def risks(results: ResultFolder, wanted: Wanted) -> Rows:
    filters = make_filters(RISKS_SCHEMA, wanted)
    labels = next((set(f.values) for f in filters if f.column == "policy"), None)

    def pieces() -> Iterator[pa.Table]:
        for limits, theta_crit in all_limits(results):
            if places := [
                place for place, label in enumerate(limits.labels) if labels is None or label in labels
            ]:
                some = limits.some(places)
                found = {"policy": some.labels, **block_findings(results, some, theta_crit[places])}
                piece = select(columns.table(RISKS_SCHEMA, found), filters)
                if piece.num_rows:
                    yield piece

    return Rows(RISKS_SCHEMA, pieces())


VIEWS: Mapping[str, View] = {"curves": curves, "risks": risks}
