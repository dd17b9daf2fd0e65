import random
import shutil

import numpy as np
import pytest
from scipy import stats

from bench.cases import fault_trees
from bench.harness import CaseError, Settings
from simcore import Component, InputError, Prior, System
from simcore.system.model import Model
from simcore.system.moments.program import MEAN, evaluate
from simcore.system.structure import binary, node_table
from simcore.system.structure.gates import Gate, children_first
from simcore.system.structure.orders import other_orders


def tangle(seed, units, cut_sets):
    rng, names = random.Random(seed), [f"u{number}" for number in range(units)]
    return Gate(1, tuple(Gate(3, tuple(rng.sample(names, 3))) for _ in range(cut_sets)))


def names_of(gate):
    return tuple(part for part in children_first(gate) if isinstance(part, str))


def assert_same_logic(gate, level, works, fails, order):
    states = np.arange(2 ** len(order))
    has_failed = np.array([states >> place & 1 for place in range(len(order))] + [0 * states])

    def truth(part):
        if isinstance(part, str):
            return has_failed[order.index(part)]
        return (sum(map(truth, part.inputs)) >= part.threshold).astype(int)

    node = np.full(states.size, level.size - 1)
    for _ in order:
        node = np.where(node < 2, node, np.where(has_failed[level[node], states], fails[node], works[node]))
    assert np.array_equal(node, truth(gate))
    inner = np.array([level, works, fails])[:, 2:]
    assert np.unique(inner, axis=1).shape == inner.shape and (inner[1] != inner[2]).all()


@pytest.mark.parametrize("seed", range(3))
def test_every_order_gives_the_same_logic_in_slices_of_any_size(seed):
    gate = tangle(seed, 15, 45)
    names = names_of(gate)
    for order in [names, *other_orders(gate, [[name] for name in names])]:
        whole, sliced = binary._table(gate, order), binary._table(gate, order)
        whole.advance(10**6)
        while sliced.choices_left:
            sliced.advance(sliced.work + 97)
            sliced._collect_garbage()
            sliced._make_room(0)
        assert_same_logic(gate, *whole.finished_nodes(), order)
        assert_same_logic(gate, *sliced.finished_nodes(), order)


def test_the_diagram_is_the_same_whether_interpreted_or_compiled(monkeypatch):
    gate = tangle(0, 18, 40)
    monkeypatch.setattr(node_table, "_MOST_INTERPRETED", -1)
    compiled = binary.binary_diagram(gate)
    monkeypatch.setattr(node_table, "_MOST_INTERPRETED", 10**9)
    for name in ("_choose", "_compact"):
        kernel = getattr(node_table, name)
        monkeypatch.setattr(node_table, name, getattr(kernel, "py_func", kernel))
    interpreted = binary.binary_diagram(gate)
    assert all(map(np.array_equal, compiled, interpreted))


def test_an_order_that_would_need_a_billion_nodes_is_not_kept():
    pumps, valves = ([f"{kind}{number}" for number in range(30)] for kind in "pv")
    trains = tuple(Gate(2, pair) for pair in zip(pumps, valves, strict=True))
    assert binary.binary_diagram(Gate(1, (Gate(30, tuple(pumps)), *trains))).level.size < 200


def test_units_of_a_source_stay_together_in_every_order():
    gate = tangle(1, 12, 30)
    names = names_of(gate)
    sources = [names[first::4] for first in range(4)]
    for order in other_orders(gate, sources):
        assert sorted(sorted(order[first : first + 3]) for first in range(0, 12, 3)) == sorted(
            map(sorted, sources)
        )


def test_only_live_nodes_count_towards_the_limit(monkeypatch):
    gate = tangle(0, 24, 300)
    monkeypatch.setattr(node_table, "MAX_NODES", 10_000)
    monkeypatch.setattr(node_table.NodeTable, "_collect_garbage", lambda table: None)
    hoarding = binary._table(gate, names_of(gate))
    hoarding.advance(10**7)
    assert hoarding.is_too_large
    monkeypatch.undo()
    monkeypatch.setattr(node_table, "MAX_NODES", 10_000)
    assert binary.binary_diagram(gate).level.size < 10_000


@pytest.mark.parametrize("limit", [(binary, "MAX_WORK", 50_000), (node_table, "MAX_NODES", 2000)])
def test_a_diagram_beyond_a_limit_is_refused(monkeypatch, limit):
    monkeypatch.setattr(*limit)
    with pytest.raises(InputError, match=rf"ties 60 units .* {limit[2]:,} .* choose a lower gate as top"):
        binary.binary_diagram(tangle(0, 60, 200))


def test_a_chain_of_three_thousand_blocks():
    blocks = {f"b{number}": f"series(u{number}, b{number + 1})" for number in range(3000)} | {"b3000": "u0"}
    components = {f"u{number}": Component(probability=1e-4) for number in range(3000)}
    assert System("b0", components, blocks=blocks).moments().mean_low == pytest.approx(
        1 - 0.9999**3000, 1e-10
    )


def test_too_many_pairs_leave_the_mean_exact():
    names = [f"u{number}" for number in range(400)]
    components = dict.fromkeys(names, Component(prior=Prior(mean=0.1, strength=5)))
    model = Model(f"at_least_failed(150, {', '.join(names)})", components, {}, 2)
    assert not model.has_exact_variance
    mean = evaluate(model.means_only, model.tables[0], model.corners[:, :1])[MEAN, 0]
    assert mean == pytest.approx(stats.binom.sf(149, 400, 0.1), rel=1e-10, abs=0)


VOTE = """<opsa-mef><define-fault-tree name="vote"><define-gate name="top"><atleast min="2">{}</atleast></define-gate>
{}</define-fault-tree></opsa-mef>""".format(
    "".join(f'<basic-event name="{name}"/>' for name in "abc"),
    "".join(f'<define-basic-event name="{name}"><float value="0.1"/></define-basic-event>' for name in "abc"),
)


def test_the_benchmark_checks_its_answers(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv(fault_trees.FOLDER, str(tmp_path))
    settings = Settings(quick=True, jobs=1, repeats=1)
    assert [row.ours for row in fault_trees.fault_trees(settings)] == [None]
    assert "skipped" in capsys.readouterr().err
    (tmp_path / "vote.xml").write_text(VOTE)
    for solve in [
        fault_trees.our_probability,
        *[fault_trees.scram_probability] * bool(shutil.which("scram")),
    ]:
        assert solve(tmp_path / "vote.xml") == pytest.approx(0.028)
    monkeypatch.setattr(shutil, "which", lambda name: name)
    monkeypatch.setattr(fault_trees, "scram_probability", lambda path: 0.028001)
    with pytest.raises(CaseError, match=r"the top probability of vote\.xml differs"):
        list(fault_trees.fault_trees(settings))
