import pickle
from dataclasses import astuple

import pytest
from pandas.testing import assert_frame_equal

import simcore
from simcore import Component, Prior, System

STRUCTURE = "series(A, parallel(B, C), D)"
PARTS = {
    "A": Prior(mean_low=0.02, mean_high=0.06, strength=20),
    "B": Component(prior="uniform", tests=8, cost=2),
    "C": Component(same_type_as="B"),
    "D": Component(probability=0.001),
}
PLAN, DRAWN = {"A": 3, "B": 2}, {"replicates": 1000, "seed": 1, "theta_crit": 0.1}
CALLS = {
    "summary": (lambda system: system.moments(), "has a mean of"),
    "sensitivity": (lambda system: system.sensitivity(), "B and 1 more of its type"),
    "importance": (lambda system: system.importance(), "Birnbaum = Q1 - Q0"),
    "cut_sets": (
        lambda system: system.cut_sets(),
        "The likeliest of its 3 minimal cut sets is A failing alone",
    ),
    "plans": (lambda system: system.expected_variance(PLAN), "variance to expect"),
    "outcomes": (lambda system: system.dispersion(PLAN), "12 outcomes"),
    "search": (lambda system: system.search(budget=6), "proven to be the best"),
    "distribution": (lambda system: system.distribution(**DRAWN), "met the requirement"),
}


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    study = {"kind": "system", "structure": STRUCTURE, "components": PARTS, "plans": {"one": PLAN}}
    study |= {"search": {"budget": 6}, "distribution": DRAWN}
    return simcore.run(study, out=tmp_path_factory.mktemp("system"), report=False)


@pytest.mark.parametrize("table", CALLS)
def test_each_result_is_shown_as_its_table(table, stored):
    call, words = CALLS[table]
    result = call(System(STRUCTURE, PARTS))
    frame, rows = result.to_frame(), stored.table(table)
    if table not in ("summary", "plans"):
        assert list(frame) == [name for name in rows if name != "plan"]
    assert_frame_equal(frame, rows[list(frame)])
    assert words in repr(result) and words in result._repr_html_()
    assert result.plot().axes[0].has_data()


def test_a_system_with_no_variance_is_shown():
    system = System("A", {"A": Component(probability=0)})
    for result in (system.moments(), system.sensitivity(), system.distribution(replicates=100)):
        assert result._repr_html_() and result.plot().axes and len(result.to_frame())


def test_bounds_are_shown_as_the_summary_has_them(stored):
    shown = System(STRUCTURE, PARTS).bounds()
    frame = shown.to_frame()
    assert_frame_equal(frame, stored.table("summary")[list(frame)])
    assert f"--prior {shown.prior}" in " ".join(repr(shown).split()) and "'A' has no tests" in repr(shown)
    assert shown.plot().axes[0].patches[0].get_width() == shown.upper_bound_high


def test_a_conflict_leads_the_bounds_and_no_prior_is_offered():
    text = repr(System(STRUCTURE, PARTS).bounds(system_tests=(10, 7)))
    assert text.startswith("The result of 7 failures in 10 whole-system tests conflicts")
    assert "Warning: " in text and "--prior" not in text


def test_a_system_that_cannot_fail_has_nothing_to_rank():
    system = System("A", {"A": Component(probability=0)})
    for result, rows in ((system.importance(), 1), (system.cut_sets(), 0)):
        assert "cannot fail" in repr(result) and len(result.to_frame()) == rows
        with pytest.raises(simcore.InputError, match="nothing to draw"):
            result.plot()
    assert "every probability is known" in repr(system.bounds())


def test_an_expected_variance_is_still_a_pair():
    pair = System(STRUCTURE, PARTS).expected_variance(PLAN)
    low, high = pair
    assert pair == (low, high) == pickle.loads(pickle.dumps(pair)) and low < high


def test_a_sensitivity_can_be_taken_apart_and_built_again():
    found = System(STRUCTURE, PARTS).sensitivity()
    built = type(found)(*astuple(found))
    assert built.to_frame().total_high.tolist() == found.total_high.tolist() and built._repr_html_()


def test_a_large_system_has_a_short_repr():
    names = [f"part {number}" for number in range(50)]
    text = repr(System(f"series({', '.join(names)})", dict.fromkeys(names, Prior(alpha=1, beta=999))))
    assert text.startswith("<System of 50 components: series(part 0, ") and len(text) < 110


def test_what_drives_a_large_system_fits_a_screen():
    names = [f"part {number}" for number in range(500)]
    system = System(f"series({', '.join(names)})", dict.fromkeys(names, Component(probability=1e-4)))
    for result in (system.importance(), system.cut_sets()):
        assert 15 < len(repr(result).splitlines()) < 30
