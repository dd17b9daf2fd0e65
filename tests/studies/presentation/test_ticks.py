from itertools import combinations

import pytest

import studies
from studies.examples import bundled
from studies.kinds.folder import ResultFolder
from studies.kinds.registry import kind_module
from studies.presentation.figure_files import finished
from studies.presentation.figure_style import house_style, panels
from studies.presentation.ticks import spell_out_log_ticks
from studies.study_files.document import parse


def collisions(figure):
    """Between the tick labels that are really drawn, on any axes of the figure."""
    drawn = []
    figure.draw_without_rendering()
    for axis in (axis for panel in figure.axes if panel.axison for axis in (panel.xaxis, panel.yaxis)):
        labels = [label for tick in axis._update_ticks() for label in (tick.label1, tick.label2)]
        shown = [label for label in labels if label.get_visible() and label.get_text()]
        drawn += [(label.get_text(), label.get_window_extent().padded(-0.5)) for label in shown]
    return [(a, b) for (a, one), (b, other) in combinations(drawn, 2) if one.overlaps(other)]


def test_crowded_labels_are_thinned():
    with house_style():
        figure, axes = panels(1, 8)
        figure.set_figwidth(12)
        for panel in axes.flat:
            panel.set(xscale="log", xlim=(4000, 20000), yticks=[])
        spell_out_log_ticks(figure)
        assert collisions(figure)
        assert not collisions(finished(figure))
        assert "10,000" in [label.get_text() for label in axes[0, 0].get_xticklabels()]


@pytest.mark.parametrize("name", [name for name, path in bundled().items() if path.stem == name])
def test_no_tick_labels_collide_in_an_example(name, tmp_path):
    study = name
    if name == "large-sweep":  # the same axes, with a hundredth of the disk
        study = parse(bundled()[name])
        study["n"] = study["n"] | {"count": 20}
        study["n"].pop("step", None)
    results = ResultFolder(studies.run(study, out=tmp_path, report=False).folder)
    with house_style():
        pictures = kind_module("report", results.kind).report(results).pictures
        assert pictures
        assert {p.name: found for p in pictures if (found := collisions(finished(p.figure)))} == {}
