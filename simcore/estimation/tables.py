"""The tables of an estimation study."""

from simcore.batch import columns
from simcore.distributions.prior import BOX_KEYS
from simcore.estimation.api import RISK_COLUMNS, TRAJECTORY_COLUMNS

_NAMES = dict.fromkeys(("estimator", "interval", "prior"), columns.LABEL)


_CELL = {"n": columns.COUNT, "theta": columns.NUMBER}


_RISK_KEYS = {"estimator": columns.LABEL, "level": columns.NUMBER, **_CELL}


_TRAJECTORY_KEYS = {
    "estimator": columns.LABEL,
    "theta_crit": columns.NUMBER,
    "level": columns.NUMBER,
    **_CELL,
}


SCHEMAS = {
    "risk": columns.schema(
        {**_RISK_KEYS, **dict.fromkeys(RISK_COLUMNS, columns.NUMBER)},
        keys=list(_RISK_KEYS),
        nullable=RISK_COLUMNS[:4],
    ),
    "trajectories": columns.schema(
        {**_TRAJECTORY_KEYS, **dict.fromkeys(("failures", *TRAJECTORY_COLUMNS), columns.NUMBER)},
        keys=list(_TRAJECTORY_KEYS),
        nullable=("theta_crit", *TRAJECTORY_COLUMNS[:2], *TRAJECTORY_COLUMNS[4:]),
    ),
    "estimators": columns.schema(
        {**_NAMES, **dict.fromkeys(BOX_KEYS, columns.NUMBER)},
        keys=["estimator"],
        nullable=("interval", "prior", *BOX_KEYS),
    ),
}
