import pytest

from simcore import Prior
from simcore.distributions.doubts import doubt_about_prior, doubt_about_requirement


@pytest.mark.parametrize(
    ("prior", "theta_crit", "mend"),
    [
        (Prior(alpha=127.08, beta=20.4), 0.1, "alpha=20.4,beta=127.08"),
        (Prior(mean=0.999, strength=1000), None, "alpha=1,beta=999"),
        (Prior(mean_low=0.5, mean_high=1, strength=20), 0.5, "mean_low=0,mean_high=0.5,strength=20"),
        (Prior(alpha=127.08, beta=20.4), 0.9, None),
        (Prior(alpha=20.4, beta=127.08), 0.001, None),
        (Prior(alpha=1, beta=1), 0.1, None),
        (Prior(mean_low=0, mean_high=1, strength=2), 0.1, None),
    ],
)
def test_a_prior_on_reliability_is_doubted_and_mirrored(prior, theta_crit, mend):
    doubts = doubt_about_prior(prior, theta_crit, "p")
    assert [f"Give {mend} to swap" in text for text in doubts] == [True] * bool(mend)


def test_a_requirement_above_a_half_is_doubted():
    assert doubt_about_requirement(0.5) == []
    assert doubt_about_requirement(0.95)[0].endswith("theta_crit is 0.05.")
