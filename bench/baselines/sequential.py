"""A sequential sweep as a skilled NumPy user would write it, for a look after every test.

Only the undecided band is kept, and each step is vectorised over the band and theta.
"""

import numpy as np
from joblib import Parallel, delayed


def _follow(accept_max, reject_min, theta, out):
    p_accept, p_reject, p_no_decision, expected_tests = out
    mass, low, passing = np.ones((1, len(theta))), 0, 1 - theta
    for look, (accept, reject) in enumerate(zip(accept_max.tolist(), reject_min.tolist(), strict=True)):
        stepped = np.zeros((len(mass) + 1, len(theta)))
        np.multiply(mass, passing, out=stepped[:-1])
        stepped[1:] += mass * theta
        start, stop = max(accept + 1 - low, 0), max(reject - low, 0)
        mass, low = stepped[start:stop], low + start
        stepped[:start].sum(axis=0, out=p_accept[look])
        stepped[stop:].sum(axis=0, out=p_reject[look])
        mass.sum(axis=0, out=p_no_decision[look])
    np.cumsum(out[:2], axis=1, out=out[:2])
    expected_tests[0], expected_tests[1:] = 1, 1 + p_no_decision[:-1].cumsum(axis=0)


def sprt_boundaries(good, bad, risk, n):
    """A row for each of `risk`, which is the producer's and the consumer's alike."""
    per_test = np.log((1 - good) / (1 - bad))
    per_failure, line = np.log(bad / good) + per_test, np.log((1 - risk) / risk)[:, None]
    accept_max = np.floor((n * per_test - line) / per_failure).clip(-1, n)
    reject_min = np.ceil((n * per_test + line) / per_failure).clip(0, n + 1)
    return accept_max.astype(np.int64), reject_min.astype(np.int64)


def sweep(accept_max, reject_min, theta, jobs):
    """The three probabilities and the expected tests, of shape (4, policies, n, theta)."""
    cube = np.empty((4, *accept_max.shape, len(theta)))
    Parallel(n_jobs=jobs, backend="threading")(
        delayed(_follow)(accept_max[policy], reject_min[policy], theta, cube[:, policy])
        for policy in range(len(accept_max))
    )
    return cube
