"""A simulated sweep as a skilled NumPy user would write it: random, cumsum, compare.

It uses the narrowest types, NumPy's fastest generator, and batches that stay in cache.
"""

import numpy as np

BATCH = 1000


def simulate(accept_max, reject_min, theta, truth, replicates):
    """P(accept) and P(reject), of shape (2, policies, n), for n from 1 up, in whole lots, with no false alarms."""
    accept_max, reject_min = accept_max.astype(np.int16), reject_min.astype(np.int16)
    random = np.random.Generator(np.random.SFC64(0))
    counts, tests = np.zeros((2, *accept_max.shape), np.int64), accept_max.shape[1]
    means = np.linspace(theta, theta * truth.drift, tests).reshape(-1, truth.lot_size or tests)
    highest = means.max(axis=1, keepdims=True)
    # Without drift, one chance serves a whole lot.
    chances = ((highest if truth.drift == 1 else means) * (1 - truth.missed_failure)).astype(np.float32)
    for start in range(0, replicates, BATCH):
        size, p = min(BATCH, replicates - start), chances
        if truth.lot_size:
            strength = 1 / truth.lot_correlation - 1
            mean = theta if truth.drift == 1 else highest
            lots = random.beta(mean * strength, (1 - mean) * strength, (size, *highest.shape))
            p = (lots / mean).astype(np.float32) * chances
        failed = random.random((size, *means.shape), np.float32) < p
        failures = np.cumsum(failed.reshape(size, tests), axis=1, dtype=np.int16)
        for policy in range(len(accept_max)):
            counts[0, policy] += (failures <= accept_max[policy]).sum(axis=0, dtype=np.int16)
            counts[1, policy] += (failures >= reject_min[policy]).sum(axis=0, dtype=np.int16)
    return counts / replicates
