"""The path that a diagram with too many pairs of nodes takes, forced on one that also has exact answers."""

import numpy as np
import pytest

import simcore
from simcore import Component, InputError, Prior, System

BRIDGE = "parallel(series(A, D), series(B, E), series(A, C, E), series(B, C, D))"
BELIEFS = {"A": (0.1, 5), "B": (0.3, 2), "C": (0.2, 10), "D": (0.05, 3), "E": (0.4, 20)}
COMPONENTS = {name: Prior(mean=mean, strength=strength) for name, (mean, strength) in BELIEFS.items()}


@pytest.fixture
def too_many_pairs(monkeypatch):
    return lambda: monkeypatch.setattr("simcore.system.moments.pairs.MAX_PAIRS", 0)


def test_the_mean_stays_exact_and_the_rest_lies_within_its_errors(too_many_pairs):
    exact = System(BRIDGE, COMPONENTS)
    moments, shares = exact.moments(), exact.sensitivity()
    assert moments.variance_high_se is None
    too_many_pairs()
    system = System(BRIDGE, COMPONENTS)
    found, found_shares = system.moments(), system.sensitivity()
    assert found.mean_high == pytest.approx(moments.mean_high, rel=1e-12)
    assert 0 < found.variance_high_se < 0.02 * moments.variance_high
    assert abs(found.variance_high - moments.variance_high) < 4 * found.variance_high_se
    assert np.all(abs(found_shares.total_high - shares.total_high) < 4 * found_shares.total_high_se)
    assert (system.ranges["mean"], system.ranges["variance"]) == ("exact", "simulated")


def test_the_numbers_do_not_depend_on_the_threads(too_many_pairs):
    too_many_pairs()
    one, two = (System(BRIDGE, COMPONENTS).sensitivity(jobs=jobs) for jobs in (1, 2))
    assert one.total_high.tolist() == two.total_high.tolist()


def test_known_components_have_no_share(too_many_pairs):
    too_many_pairs()
    shares = System(BRIDGE, COMPONENTS | {"C": Component(probability=0.2)}).sensitivity()
    assert shares.total_high[shares.component.index("C")] == 0


def test_the_range_of_the_mean_is_exact_where_tests_pull_two_priors_apart(too_many_pairs):
    too_many_pairs()
    doubted = Prior(mean=0.2, strength_low=2, strength_high=50)
    components = COMPONENTS | {
        "A": Component(prior=doubted, tests=8, failures=8),
        "B": Component(prior=doubted, tests=8, failures=0),
    }
    least = {"A": 18 / 58, "B": 0.4 / 10, "C": 0.2, "D": 0.05, "E": 0.4}
    known = System(BRIDGE, {name: Component(probability=mean) for name, mean in least.items()})
    system = System(BRIDGE, components)
    assert system.ranges["variance"] == "simulated"
    assert system.moments().mean_low == pytest.approx(known.moments().mean_low, rel=1e-12)


def test_what_needs_an_exact_variance_says_so(too_many_pairs):
    too_many_pairs()
    system = System(BRIDGE, COMPONENTS)
    for ask in (system.expected_variance, system.dispersion, lambda _: system.search(budget=3)):
        with pytest.raises(InputError, match=r"exact variance.*assurance"):
            ask({"A": 2})


def test_a_study_gives_the_same_numbers_and_labels_them(too_many_pairs, tmp_path):
    too_many_pairs()
    priors = "\n".join(f"{name} = {{ mean = {m}, strength = {s} }}" for name, (m, s) in BELIEFS.items())
    study = tmp_path / "bridge.toml"
    study.write_text(f'kind = "system"\nstructure = "{BRIDGE}"\n[components]\n{priors}\n')
    result, system = simcore.run(study, out=tmp_path / "out", report=False), System(BRIDGE, COMPONENTS)
    (row,) = result.table("summary").to_dict("records")
    assert row["variance_high"] == system.moments().variance_high
    assert row["variance_high_se"] == system.moments().variance_high_se
    assert result.table("sensitivity")["total_high"].tolist() == system.sensitivity().total_high.tolist()
    assert {"quantity": "variance", "bound": "simulated"} in result.table("ranges").to_dict("records")
