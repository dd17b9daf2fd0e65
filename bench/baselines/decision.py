"""A decision sweep of Bayes rules, as a skilled user of SciPy would write it.

Boundaries come from vectorised bisection at the corners of each set of priors, corrected by a golden-section
search wherever the slope shows a more extreme strength inside. Probabilities come from `scipy.stats.binom`.
SciPy releases the GIL, so blocks of policies run on threads.

As a script it writes the cube with pyarrow's defaults:

    python bench/baselines/decision.py INPUTS.npz OUT JOBS

`boxes` has a row per policy: mean_low, mean_high, strength_low, strength_high. Every n is at least 1.
"""

import sys
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed
from scipy import special, stats

TIE = 1e-12
BLOCK_CELLS = 400_000
GOLDEN = (np.sqrt(5) - 1) / 2


def _meets(mean, strength, n, m, theta_crit):
    return special.betainc(strength * mean + m, strength * (1 - mean) + (n - m), theta_crit)


def _bisect(mean, strength, n, theta_crit, level):
    """The most failures at which each prior still reaches the level."""
    low, high = np.full(n.shape, -1), n + 1
    while (open_ := np.flatnonzero(high - low > 1)).size:
        middle = (low[open_] + high[open_]) // 2
        holds = _meets(mean[open_], strength[open_], n[open_], middle, theta_crit) >= level
        low[open_[holds]], high[open_[~holds]] = middle[holds], middle[~holds]
    return low


def mixture_boundaries(parts, n, theta_crit, level):
    """`accept_max`, by bisection. `parts` has the shape (policies, components, 3): weight, alpha and beta."""
    policy, tests = np.repeat(np.arange(len(parts)), len(n)), np.tile(n, len(parts))
    scales = np.log(parts[..., 0]) - special.betaln(parts[..., 1], parts[..., 2])
    low, high = np.full(tests.shape, -1), tests + 1
    while (open_ := np.flatnonzero(high - low > 1)).size:
        middle, rows = (low[open_] + high[open_]) // 2, policy[open_]
        a, b = parts[rows, :, 1] + middle[:, None], parts[rows, :, 2] + (tests[open_] - middle)[:, None]
        weights = special.softmax(scales[rows] + special.betaln(a, b), axis=1)
        holds = (weights * special.betainc(a, b, theta_crit)).sum(axis=1) >= level
        low[open_[holds]], high[open_[~holds]] = middle[holds], middle[~holds]
    return low.reshape(len(parts), len(n))


def mixture_sweep(parts, n, theta, theta_crit, level, jobs):
    """`accept_max` and the chance of accepting."""

    def block(some):
        accept_max = mixture_boundaries(some, n, theta_crit, level)
        return accept_max, stats.binom.cdf(accept_max[..., None], n[:, None], theta)

    blocks = Parallel(jobs, prefer="threads")(map(delayed(block), np.array_split(parts, 8 * jobs)))
    return [np.concatenate(arrays) for arrays in zip(*blocks, strict=True)]


def _extreme(sign, mean, weak, strong, n, m, theta_crit):
    """The lowest (sign 1) or highest (sign -1) probability over strength, given one turning point at most."""

    def value(strength, rows=slice(None)):
        return sign * _meets(mean[rows], strength, n[rows], m[rows], theta_crit)

    at_weak, at_strong = value(weak), value(strong)
    best = np.minimum(at_weak, at_strong)
    nudge = 1e-5 * (strong - weak)
    rows = np.flatnonzero(value(np.where(at_weak < at_strong, weak + nudge, strong - nudge)) < best)
    if rows.size:
        low, high = weak[rows], strong[rows]
        inner = low + GOLDEN * (high - low)
        at_inner = value(inner, rows)
        for _ in range(25):
            trial = high - GOLDEN * (high - low)
            at_trial = value(trial, rows)
            better = at_trial < at_inner
            low, high = np.where(better, low, high), np.where(better, inner, trial)
            inner, at_inner = np.where(better, trial, inner), np.minimum(at_trial, at_inner)
        best[rows] = np.minimum(best[rows], at_inner)
    return sign * best


def _last_reaching(sign, mean, weak, strong, n, theta_crit, level):
    """The most failures at which the lowest (sign 1) or highest (sign -1) probability reaches the level."""
    corners = [_bisect(mean, strength, n, theta_crit, level) for strength in (weak, strong)]
    last = np.minimum(*corners) if sign > 0 else np.maximum(*corners)
    rows = np.arange(len(n))
    while (rows := rows[last[rows] >= 0 if sign > 0 else last[rows] < n[rows]]).size:
        m = last[rows] + (sign < 0)
        reaches = _extreme(sign, mean[rows], weak[rows], strong[rows], n[rows], m, theta_crit) >= level
        rows = rows[reaches != (sign > 0)]
        last[rows] -= sign
    return last


def boundaries(boxes, n, theta_crit, level):
    mean_low, mean_high, weak, strong = np.repeat(boxes.T, len(n), axis=1)
    tests, level = np.tile(n, len(boxes)), level * (1 - TIE)
    if np.array_equal(mean_low, mean_high) and np.array_equal(weak, strong):
        accepted = spared = _bisect(mean_low, weak, tests, theta_crit, level)
    else:
        accepted = _last_reaching(1, mean_high, weak, strong, tests, theta_crit, level)
        spared = _last_reaching(-1, mean_low, weak, strong, tests, theta_crit, level)
    return accepted.reshape(-1, len(n)), spared.reshape(-1, len(n)) + 1


def probabilities(accept_max, reject_min, n, theta):
    """The third is got by subtraction, which is cheap but leaves it only absolute accuracy."""
    p_accept = stats.binom.cdf(accept_max[:, :, None], n[:, None], theta)
    p_reject = stats.binom.sf(reject_min[:, :, None] - 1, n[:, None], theta)
    return p_accept, p_reject, np.maximum(1 - p_accept - p_reject, 0)


def _on_threads(work, policies, cells_each, jobs):
    size = max(1, min(BLOCK_CELLS // cells_each, policies // (4 * jobs)))
    blocks = [slice(start, min(start + size, policies)) for start in range(0, policies, size)]
    Parallel(n_jobs=jobs, backend="threading")(delayed(work)(block) for block in blocks)


def sweep(boxes, n, theta, theta_crit, level, jobs):
    """The two boundaries, of shape (2, policies, n), and the three probabilities, (3, policies, n, theta)."""
    limits = np.empty((2, len(boxes), len(n)), np.int64)
    cube = np.empty((3, len(boxes), len(n), len(theta)))

    def fill(block):
        limits[:, block] = boundaries(boxes[block], n, theta_crit, level)
        for target, values in zip(cube, probabilities(*limits[:, block], n, theta), strict=True):
            target[block] = values

    _on_threads(fill, len(boxes), len(n) * len(theta), jobs)
    return limits, cube


def write_cube(boxes, n, theta, theta_crit, level, out, jobs):
    import pyarrow as pa
    import pyarrow.parquet as pq

    def write(block):
        values = probabilities(*boundaries(boxes[block], n, theta_crit, level), n, theta)
        keys = np.meshgrid(np.arange(block.start, block.stop), n, theta, indexing="ij")
        names = ["policy", "n", "theta", "p_accept", "p_reject", "p_no_decision"]
        part = pa.table([column.ravel() for column in (*keys, *values)], names=names)
        pq.write_table(part, out / f"part-{block.start:06}.parquet")

    out.mkdir(parents=True)
    _on_threads(write, len(boxes), len(n) * len(theta), jobs)


if __name__ == "__main__":
    with np.load(sys.argv[1]) as inputs:
        write_cube(**inputs, out=Path(sys.argv[2]), jobs=int(sys.argv[3]))
