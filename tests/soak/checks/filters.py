"""A filter on a table or a view gives what pandas gives on the whole of it."""

import random
from unittest import mock

import numpy as np
import pandas as pd

from simcore.sweeps.fixed import work
from tests.soak.checks import estimation, sweeps
from tests.soak.harness import check
from tests.soak.policies import finished, prior_keys, study_of

FORMS = {
    "list": list,
    "tuple": tuple,
    "iterator": iter,
    "array": np.array,
    "objects": lambda values: np.array(values, object),
    "column": pd.Series,
    "nullable column": lambda values: pd.Series(values).convert_dtypes(),
    "unique": lambda values: pd.Series(values).unique(),
}


def draw(rng):
    if rng.random() < 0.25:
        case = estimation.draw_study(rng)
        priors = {f"p{place}": prior_keys(box) for place, box in enumerate(case["boxes"][:4])}
        study = {"kind": "estimation", "priors": priors, **case["keys"]}
    else:
        case = sweeps.draw_study(rng)
        study = study_of(case["policies"][-12:], theta_crit=case["theta_crit"], **case["keys"])
    return {"study": study, "part_cells": rng.choice([60, 10**6]), "seed": rng.randrange(10**6)}


def draw_filter(rng, column):
    """The rows to keep, and the filter: values of the column, repeated and unsorted, missing or absent."""
    values = rng.choices(column.tolist(), k=rng.choice([0, 1, 1, 3, 20]))
    is_text = not pd.api.types.is_numeric_dtype(column)
    values += [value for value in (None, np.nan, "absent" if is_text else -7) if rng.random() < 0.25]
    rng.shuffle(values)
    present = [value for value in values if not pd.isna(value)]
    keep = column.isin(present) | (column.isna() & (len(present) < len(values)))
    if not is_text and present:
        keep |= np.isclose(column.to_numpy(float)[:, None], present, rtol=1e-12, atol=0).any(axis=1)
    if len(values) == 1 and rng.random() < 0.7:
        return keep, rng.choice([values[0], np.array(values[0])])
    # NumPy would turn a NaN among texts into the text "nan".
    form = rng.choice([name for name in FORMS if not (is_text and name == "array")])
    return keep, FORMS[form](values)


@check(draw, cases=80, quick=2)
def a_filter_gives_what_pandas_gives(study, part_cells, seed):
    rng = random.Random(seed)
    is_estimation = study["kind"] == "estimation"
    names = (
        ("risk", "trajectories", "estimators")
        if is_estimation
        else ("cube", "boundaries", "policies", "curves")
    )
    with mock.patch.object(work, "PART_CELLS", part_cells), finished(study) as result:
        for name in names:
            whole = result.view(name)
            lists = ("accept_max", "reject_min") if name == "policies" else ()
            for _ in range(6):
                chosen = rng.sample([column for column in whole if column not in lists], rng.randint(1, 2))
                drawn = {column: draw_filter(rng, whole[column]) for column in chosen}
                filters = {column: wanted for column, (_, wanted) in drawn.items()}
                expected = whole[np.all([keep for keep, _ in drawn.values()], axis=0)]
                found = result.view(name, **filters)
                assert found.to_csv(index=False, float_format="%.17g") == expected.to_csv(
                    index=False, float_format="%.17g"
                ), f"{name} with {filters}"
