"""What a system study recommends and finds, and its block diagram."""

import random
from itertools import combinations

import pytest
from scipy import stats

import studies
from simcore import Component, Prior, System
from simcore.system.model import Model
from simcore.system.plans.search import even_split
from simcore.system.structure.gates import named_gates
from studies.kinds.folder import ResultFolder
from studies.kinds.system.figures.diagram import block_diagram
from studies.kinds.system.figures.diagram_layout import Layout
from studies.kinds.system.recommendation import recommendation
from studies.presentation.figure_style import house_style

PAIR = {"A": {"alpha": 1, "beta": 9}, "B": {"alpha": 2, "beta": 3, "cost": 2}}


@pytest.fixture
def ran(tmp_path):
    def ran(study=None, **keys):
        study = study or {"kind": "system", "structure": "series(A, B)", "components": PAIR, **keys}
        return ResultFolder(studies.run(study, out=tmp_path / "out", report=False).folder)

    return ran


def variance_to_expect(tests_a, tests_b):
    """Of PAIR in series, by going through the outcomes: the mean square, less that of the posterior mean."""
    square, of_mean = 1, 1
    for tests, (alpha, beta) in ((tests_a, (1, 9)), (tests_b, (2, 3))):
        square *= stats.beta(beta, alpha).moment(2)
        of_mean *= sum(
            stats.betabinom.pmf(m, tests, alpha, beta) * ((beta + tests - m) / (alpha + beta + tests)) ** 2
            for m in range(tests + 1)
        )
    return square - of_mean


def test_a_search_is_set_against_an_even_split_of_its_cost(ran):
    results = ran(search={"budget": 12})
    best = min(((12 - 2 * b, b) for b in range(7)), key=lambda plan: variance_to_expect(*plan))
    found = recommendation(results)
    assert tuple(found.plan.tests.values()) == best == (0, 6) and found.even.tests == {"A": 6, "B": 3}
    values = [variance_to_expect(*plan) for plan in ((0, 0), best, (6, 3))]
    assert [found.before, found.plan.value, found.even.value] == pytest.approx(values, rel=1e-9)
    advice, gain, _ = results.summary.conclusion
    assert advice == "Run 6 tests on B, at a cost of 12."
    assert f"so this leaves {int(1000 * (1 - values[1] / values[2])) / 10}% less variance" in gain


def test_an_even_split_that_beats_every_listed_plan_is_recommended(ran):
    advice, gain, _ = ran(plans={"poor": {"A": 12}}).summary.conclusion
    assert advice == "Run an even split: 9 tests (6 on A, 3 on B), at a cost of 12."
    assert "the study's best plan (poor) would leave" in gain


def test_a_listed_plan_beyond_the_budget_is_not_recommended(ran):
    results = ran(plans={"dear": {"B": 50}, "same": {"B": 6}}, search={"budget": 12})
    assert recommendation(results).plan.name == "same"


def test_another_objective_is_compared_by_its_own_measure(ran):
    results = ran(search={"budget": 12, "objective": "variance_max"})
    components = {"A": Prior(alpha=1, beta=9), "B": Prior(alpha=2, beta=3)}
    found = recommendation(results)
    worst = System("series(A, B)", components).dispersion(found.even.tests).variance_max
    assert found.even.value == pytest.approx(worst, rel=1e-12)
    assert found.best.value == pytest.approx(results.records("search", rank=1)[0]["objective"], rel=1e-12)
    assert "whatever the outcome" in results.summary.conclusion[1]


@pytest.mark.parametrize("seed", range(20))
def test_an_even_split_spends_all_that_it_can(seed):
    rng = random.Random(seed)
    costs = {f"u{i}": rng.choice([0.1, 1, 1.5, 7, 100]) for i in range(rng.randint(1, 8))}
    components = {name: Component(prior="uniform", cost=cost) for name, cost in costs.items()}
    amount = rng.choice([0.3, 12, 150, 10_000])
    plan = even_split(Model(f"series({', '.join(costs)})", components, {}, 5), amount)
    assert -1e-9 * amount <= amount - sum(plan[name] * costs[name] for name in costs) < min(costs.values())
    assert all(plan[name] >= int(amount / len(costs) / cost) for name, cost in costs.items())


@pytest.mark.parametrize(
    ("chance", "words"),
    [
        (0.99, "is demonstrated"),
        (0.951, "is demonstrated"),  # within the simulation's error of the level, so the exact bound decides
        (0.949, "is not demonstrated"),
        (0.2, "is not demonstrated"),
        (0.01, "is shown to miss"),
    ],
)
def test_not_demonstrated_is_told_from_shown_to_miss(ran, chance, words):
    settings = {"theta_crit": round(stats.beta.ppf(chance, 1, 9), 6), "replicates": 4000, "seed": 1}
    results = ran(structure="A", components={"A": PAIR["A"]}, distribution=settings)
    assert f"the system {words}" in results.summary.conclusion[0].lower()


def test_scenario_4_says_which_component_gets_the_tests(ran):
    assert ran("scenario-4").summary.conclusion[0].startswith("Run the plan A12: 12 tests on A")


def layout_of(structure, blocks, names, weights=None):
    return Layout(*named_gates(structure, blocks, names), weights or {}).fullest()


def assert_tidy(shape):
    assert shape.width <= 8.6 and shape.top - shape.bottom <= 8
    boxes = [mark for mark in shape.marks if mark.kind in ("unit", "folded", "voter")]
    for a, b in combinations(boxes, 2):
        assert a.x + a.width <= b.x or b.x + b.width <= a.x or a.y + a.height <= b.y or b.y + b.height <= a.y


def test_a_diagram_shows_gates_blocks_shared_units_types_and_tests():
    types = {"a": "a", "b": "a", "c": "c", "$d$": "$d$"}
    with house_style():
        picture = block_diagram(
            "series(at_least_failed(3, a, b, c, $d$), spare)",
            {"spare": "parallel(a, c)"},
            types,
            {},
            {"a": 7},
            {},
        )
    axes = picture.figure.axes[0]
    texts = [text.get_text() for text in axes.texts]
    expected = ["a", "a", "b", "c", "c", "$d$", "2 of 4\nneeded", "spare", "type: a", "run 7 tests"]
    assert sorted(texts) == sorted(expected)
    assert sum(patch.get_linewidth() > 2 for patch in axes.patches) == 4
    assert "Grey" not in picture.caption


def test_hundreds_of_components_fold_to_a_page_that_keeps_the_weightiest():
    names = [f"u{i}" for i in range(600)]
    structure = f"series({', '.join(f'parallel(u{i}, u{i + 1})' for i in range(0, 600, 2))})"
    shape = layout_of(structure, {}, names, {"u555": 0.5})
    assert_tidy(shape)
    (folded,) = (mark for mark in shape.marks if mark.kind == "folded")
    assert "u555" in shape.names("unit") and folded.note == f"{600 - len(shape.names('unit'))} units"


def test_blocks_that_unfold_into_a_trillion_boxes_are_drawn():
    blocks = {f"b{i}": f"{('series', 'parallel')[i % 2]}(b{i + 1}, b{i + 1}, x)" for i in range(40)}
    shape = layout_of("b0", blocks, ["x", "b40"])
    assert_tidy(shape)
    assert shape.names("unit") and shape.names("folded")
