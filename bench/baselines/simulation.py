"""A simulated sweep as a skilled NumPy user would write it: random, cumsum, compare.

It uses the narrowest types, NumPy's fastest generator, and batches that stay in cache.
"""

import numpy as np
from joblib import Parallel, delayed

BATCH = 1000


def _counts(accept_max, reject_min, theta, replicates, seed):
    random = np.random.Generator(np.random.SFC64(seed))
    counts = np.zeros((2, *accept_max.shape), np.int64)
    for start in range(0, replicates, BATCH):
        draws = random.random((min(BATCH, replicates - start), accept_max.shape[1]), np.float32)
        failures = np.cumsum(draws < theta, axis=1, dtype=np.int16)
        for policy in range(len(accept_max)):
            counts[0, policy] += (failures <= accept_max[policy]).sum(axis=0, dtype=np.int16)
            counts[1, policy] += (failures >= reject_min[policy]).sum(axis=0, dtype=np.int16)
    return counts


def simulate(accept_max, reject_min, theta, replicates, jobs):
    """P(accept) and P(reject), of shape (2, policies, n), for n from 1 up."""
    bounds = accept_max.astype(np.int16), reject_min.astype(np.int16)
    shares = np.diff(np.linspace(0, replicates, jobs + 1).astype(int)).tolist()
    counts = Parallel(n_jobs=jobs, backend="threading")(
        delayed(_counts)(*bounds, theta, share, seed) for seed, share in enumerate(shares)
    )
    return sum(counts) / replicates
