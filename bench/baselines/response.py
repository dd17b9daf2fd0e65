"""Refitting probit curves with statsmodels."""

import numpy as np
from statsmodels.discrete.discrete_model import Probit


def refits(x, outcomes):
    """mu and sigma for each row of outcomes, by Newton's method with every optional step left out."""
    design = np.column_stack([np.ones(x.size), x])
    fits = []
    for row in outcomes:
        model = Probit(row, design, check_rank=False, hasconst=True)
        intercept, slope = model.fit(disp=0, skip_hessian=True, callback=lambda _: None).params
        fits.append((-intercept / slope, 1 / slope))
    return np.array(fits)
