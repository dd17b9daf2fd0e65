"""A study that stores only its boundaries gives the rows of one that stores its cube, and those of the oracle."""

import random
from contextlib import ExitStack
from unittest import mock

import numpy as np
import pandas as pd

from simcore.sweeps import exact_work, stored
from simcore.sweeps.fixed import work as fixed_work
from simcore.sweeps.sequential import work as sequential_work
from studies.kinds.folder import ResultFolder
from tests.oracles import risks as oracle
from tests.soak.checks.filters import draw_filter
from tests.soak.harness import check, log_uniform
from tests.soak.policies import draw_limit, draw_n, draw_policy, draw_thetas, finished, study_of

# Small values make a small study cross the edges that a large one does.
SIZES = (
    (exact_work, "PART_BOUNDARIES"),
    (stored, "BLOCK_BOUNDARIES"),
    (fixed_work, "PIECE_CELLS"),
    (sequential_work, "PART_CELLS"),
)
FILTERED = {
    "cube": ("policy", "n", "theta"),
    "curves": ("policy", "n", "theta", "rule", "level", "prior", "mean_low"),
    "boundaries": ("policy", "n", "accept_max"),
    "risks": ("policy", "first_n"),
}


def draw(rng):
    theta_crit = draw_limit(rng)
    n = draw_n(rng, log_uniform(rng, 1, 30) / theta_crit, rng.choice([4, 25]))
    keys = {
        "kind": rng.choice(["decision", "sequential"]),
        "theta_crit": theta_crit,
        "n": n,
        "theta": draw_thetas(rng, theta_crit, rng.choice([1, 6])),
        **rng.choice([{}, {"theta_good": theta_crit / 4}]),
    }
    return {
        "study": study_of([draw_policy(rng, theta_crit, n) for _ in range(rng.choice([1, 3, 7]))], **keys),
        "sizes": [rng.choice([5, 30, 200, 10**6]) for _ in SIZES],
        "seed": rng.randrange(10**6),
    }


def assert_same(found, expected, what):
    pd.testing.assert_frame_equal(found, expected.reset_index(drop=True), rtol=1e-7, atol=1e-290, obj=what)


@check(draw, cases=50, quick=2)
def either_store_gives_the_same_rows(study, sizes, seed):
    rng = random.Random(seed)
    with ExitStack() as stack:
        for (module, name), size in zip(SIZES, sizes, strict=True):
            stack.enter_context(mock.patch.object(module, name, size))
        full, lean = (stack.enter_context(finished(study | {"store": s})) for s in ("cube", "boundaries"))
        assert ResultFolder(lean.folder).summary == ResultFolder(full.folder).summary
        for name, filtered in FILTERED.items():
            whole = full.view(name)
            assert_same(lean.view(name), whole, name)
            for _ in range(3):
                drawn = {key: draw_filter(rng, whole[key]) for key in rng.sample(filtered, rng.randint(1, 2))}
                filters = {key: wanted for key, (_, wanted) in drawn.items()}
                expected = whole[np.all([keep for keep, _ in drawn.values()], axis=0)]
                # A frame's types depend on whether the rows that are left have nulls.
                found = lean.view(name, **filters).astype(expected.dtypes)
                assert_same(found, expected, f"{name} with {filters}")

        label, theta = rng.choice(lean.table("policies").policy), rng.choice(study["theta"])
        own, n = lean.table("boundaries", policy=label), study["n"]
        places = sorted(rng.sample(range(len(n)), rng.randint(1, len(n))))
        found = lean.table("cube", policy=label, theta=theta, n=[n[place] for place in places])
    bounds = own.accept_max.tolist(), own.reject_min.tolist()
    expected = np.take(oracle.accepting(*bounds, n, theta, study["kind"] == "sequential"), places)
    np.testing.assert_allclose(found.p_accept, expected, rtol=1e-6, atol=1e-200)
