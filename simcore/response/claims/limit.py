"""One group's claims, in the user's stresses."""

import numpy as np

from simcore.arrays import Floats
from simcore.response.claims.calibration import Calibration, Targets
from simcore.response.claims.experiments import Adaptive, Experiment, Fixed
from simcore.response.designs.design import Design
from simcore.response.group import Group
from simcore.response.tables import Columns

# In spans of the data. A limit this near a tested stress is that stress, where the likelihood jumps.
_SAME_STRESS = 1e-10


def claims(
    group: Group,
    design: Design | None,
    probabilities: Floats,
    confidence: float,
    seed: int,
    jobs: int | None = 1,
) -> Columns:
    """`design` is None for fixed stresses. Where the data support no claim, the stress is unbounded."""
    model, points = group.model, group.few_shots.points
    experiment: Experiment = Fixed(group.t, group.tests)
    origin, unit = 0.0, 1.0
    if design is not None:
        experiment = Adaptive(design, int(group.tests.sum()))
        origin, unit = model.sign * group.centre, group.span
    targets = Targets.away_from_median(probabilities, model.sign)
    calibration = Calibration(experiment, model.link, targets, confidence, seed)
    x, critical = calibration.claim(np.column_stack([origin + unit * points[:, 0], points[:, 1:]]), jobs)

    t = (x - origin) / unit
    stress = model.untransformed(group.unscaled(t))
    tested = group.scaled(model.transformed(group.sample.stress))
    for place in np.flatnonzero(np.isfinite(t)):
        nearest = np.abs(tested - t[place]).argmin()
        if abs(tested[nearest] - t[place]) < _SAME_STRESS:
            t[place], stress[place] = tested[nearest], group.sample.stress[nearest]
    return {
        "group": np.array([group.sample.label] * t.size, object),
        "probability": targets.probability,
        "confidence": np.full(t.size, confidence),
        "stress": stress,
        "side": np.where(targets.side * model.sign > 0, "above", "below").astype(object),
        "method": np.array([calibration.method] * t.size, object),
        "extrapolated": (t < float(group.t[0])) | (t > float(group.t[-1])),
        "critical": critical,
    }
