"""The plan that a system study recommends, and the even split beside it, against the oracle's variances."""

import tempfile
from pathlib import Path

import studies
from studies.kinds.folder import ResultFolder
from studies.kinds.system.recommendation import recommendation
from tests.oracles.system import text
from tests.oracles.system_states import States, scanned_range
from tests.soak.checks.system_ranges import WITHIN, noise, with_sets
from tests.soak.harness import assert_close, check
from tests.soak.random_systems import built, simpler_systems


@check(with_sets, cases=60, quick=1, simpler=simpler_systems)
def even_split(structure, blocks, components, plan):
    study = {"kind": "system", "structure": text(structure), "components": components, "plans": {"p": plan}}
    study["blocks"] = {name: text(block) for name, block in blocks.items()}
    with tempfile.TemporaryDirectory() as folder:
        studies.run(study, out=folder, jobs=1, report=False)
        results = ResultFolder(Path(folder))
        found, opening = recommendation(results), results.summary.conclusion
        (now,) = results.records("summary")
    if found is None:
        assert opening and not any(sentence.startswith("Run ") for sentence in opening)
        assert now["variance_high"] == 0
        return
    states, floor = States(structure, blocks, components), noise(built(structure, blocks, components))
    assert found.even.cost <= found.best.cost * (1 + 1e-9)
    for valued in (found.best, found.even):
        tests = {name: count for name, count in valued.tests.items() if count}
        _, worst = scanned_range(
            lambda at, tests=tests: states.unexplained(at, tests), states.sizes, components
        )
        assert_close(valued.value, worst, WITHIN, floor, f"the expected variance after {tests}")
        assert found.plan.value <= valued.value * (1 + 1e-8)
