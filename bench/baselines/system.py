"""What a skilled user would write for systems: NumPy broadcasting with Qhull, and RePyability's Sobol indices."""

from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise, product

import numpy as np
from scipy.spatial import ConvexHull


def hulls(boxes, plans, grid, jobs):
    """For series(A, parallel(B, C)): each plan's list of hulls, one for each outcome.

    A box is (mean_low, mean_high, strength_low, strength_high), and a plan the tests of A, B and C.
    """
    priors = [np.meshgrid(np.linspace(*box[:2], grid), np.linspace(*box[2:], grid)) for box in boxes]

    def moments(prior, tests, failures):
        mean, strength = (values.ravel() for values in prior)
        mean = (mean * strength + failures) / (strength + tests)
        return mean, mean * (1 - mean) / (strength + tests + 1)

    def hull(outcome):
        (a, a_variance), (b, b_variance), (c, c_variance) = map(moments, priors, *outcome)
        pair = np.outer(b, c).ravel()
        pair_square = np.outer(b * b + b_variance, c * c + c_variance).ravel()
        works = np.outer(1 - a, 1 - pair).ravel()
        works_square = np.outer((1 - a) ** 2 + a_variance, 1 - 2 * pair + pair_square).ravel()
        cloud = np.column_stack([1 - works, works_square - works * works])
        return cloud[ConvexHull(cloud).vertices]

    with ThreadPoolExecutor(jobs) as pool:
        started = [
            pool.map(hull, [(plan, failures) for failures in product(*(range(tests + 1) for tests in plan))])
            for plan in plans
        ]
        return [list(each) for each in started]


def repyability_indices(stages, shapes, draws, seed):
    """The variance, then the first-order and the total indices, of parallel `stages` in series."""
    import surpyval
    from repyability import NonRepairableRBD
    from scipy import stats

    edges = [
        edge for before, after in pairwise([["in"], *stages, ["out"]]) for edge in product(before, after)
    ]
    models = {
        name: surpyval.FixedEventProbability.from_params(a / (a + b)) for name, (a, b) in shapes.items()
    }
    beliefs = {name: {"p": stats.beta(a, b)} for name, (a, b) in shapes.items()}
    found = NonRepairableRBD(edges, models).uncertainty_importance(
        uncertainty=beliefs, method="sobol", n_draws=draws, seed=seed, sampling="sobol"
    )
    return np.array(
        [found.variance, *map(found.first_order.get, shapes), *map(found.total.get, shapes)], float
    )
