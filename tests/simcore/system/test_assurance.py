import numpy as np
import pytest

from simcore import Prior, System
from simcore.system.plans.assurance.chance import Assessor, Requirement

PAIR = System("series(A, B)", {"A": Prior(alpha=1, beta=49), "B": Prior(alpha=0.5, beta=4.5)})


def chance(system, plan, theta_crit, level):
    requirement = Requirement(system._model, theta_crit, level)
    return Assessor(requirement).chance(np.array(plan), requirement.fine)


@pytest.mark.parametrize(
    ("plan", "expected"),
    [((0, 40), 0.4528), ((5, 35), 0.3270), ((10, 30), 0.3433), ((20, 20), 0.3851), ((40, 0), 0)],
)
def test_reference_values(plan, expected):
    found = chance(PAIR, plan, 0.1, 0.9)
    assert (round(found.sure, 4), found.error) == (expected, 0)
