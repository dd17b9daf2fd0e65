"""The table of an adaptive study, and how simulated tests become its rows."""

import numpy as np
from scipy import special

from simcore.arrays import Floats
from simcore.batch import columns
from simcore.batch.columns import COUNT, FLAG, LABEL, NUMBER
from simcore.batch.work import WORKING
from simcore.distributions.streams import probability_error
from simcore.response.adaptive.trials import Outcomes, Truth, claim_sides
from simcore.response.fit.links import LINKS
from simcore.response.model import Model
from simcore.response.tables import Columns

OUTCOMES = WORKING + "outcomes"
SCHEMAS = {
    "performance": columns.schema(
        {"design": LABEL, "shots": COUNT}
        | dict.fromkeys(("mu", "sigma", "probability", "no_fit", "bias", "rmse"), NUMBER)
        | dict.fromkeys(("coverage", "coverage_se", "lr_coverage", "lr_coverage_se", "median_error"), NUMBER)
        | {"side": LABEL}
        | dict.fromkeys(("true_stress", "median_claim", "margin", "margin_low", "margin_high"), NUMBER)
        | {"no_claim": NUMBER, "replicates": COUNT, "margin_replicates": COUNT},
        keys=["design", "shots", "mu", "sigma", "probability"],
        nullable=["bias", "rmse"],
    ),
    OUTCOMES: columns.schema({"error": NUMBER, "margin": NUMBER, "holds": FLAG, "lr_holds": FLAG}),
}


def _median(values: Floats) -> Floats:
    """Of each column; the higher of two middle values, since a mean with infinity says nothing."""
    middle: Floats = np.sort(values, axis=0)[len(values) // 2]
    return middle


def _median_limits(values: Floats) -> tuple[Floats, Floats]:
    """The order statistics that hold each column's true median with 95% confidence."""
    count, beyond = len(values), np.full((1, values.shape[1]), np.inf)
    rank = np.count_nonzero(special.bdtr(np.arange(count), count, 0.5) <= 0.025)
    ordered = np.concatenate([-beyond, np.sort(values, axis=0), beyond])
    return ordered[rank], ordered[-1 - rank]


def performance(outcomes: Outcomes, model: Model, truth: Truth, probabilities: Floats) -> Columns:
    """A row for each probability, without the design and its shots."""
    count, sides = len(outcomes.error), claim_sides(model, probabilities)
    has_fit = ~np.isnan(outcomes.error[:, 0])
    errors = outcomes.error[has_fit] if has_fit.any() else outcomes.error
    margins = outcomes.margin[~np.isnan(outcomes.margin[:, 0])]
    margin, (margin_low, margin_high) = _median(margins), _median_limits(margins)
    true = truth.mu + model.sign * truth.sigma * LINKS[model.link].inverse(probabilities)
    coverage, lr_coverage = outcomes.holds.mean(axis=0), outcomes.lr_holds.mean(axis=0)
    same = {"no_fit": (~has_fit).mean(), "replicates": count, "margin_replicates": len(margins)}
    return {
        **{name: np.full(sides.size, value) for name, value in (truth._asdict() | same).items()},
        "probability": probabilities,
        "bias": errors.mean(axis=0),
        "rmse": np.sqrt((errors**2).mean(axis=0)),
        "coverage": coverage,
        "coverage_se": probability_error(coverage, count)[0],
        "lr_coverage": lr_coverage,
        "lr_coverage_se": probability_error(lr_coverage, count)[0],
        "median_error": _median(np.where(has_fit[:, None], np.abs(outcomes.error), np.inf)),
        "side": np.where(sides > 0, "above", "below").astype(object),
        "true_stress": model.untransformed(true),
        "median_claim": model.untransformed(true + sides * truth.sigma * margin),
        "margin": margin,
        "margin_low": margin_low,
        "margin_high": margin_high,
        "no_claim": (margins == np.inf).mean(axis=0),
    }
