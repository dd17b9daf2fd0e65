"""A system's structure as a reliability block diagram."""

from collections import Counter
from collections.abc import Collection, Mapping
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch

from simcore.system.structure.gates import Expression, gate_uses, named_gates
from studies.kinds.system.figures.diagram_layout import Layout, Mark
from studies.kinds.system.phrases import listed
from studies.presentation.figure_style import COLOURS, short_labels
from studies.presentation.picture import Picture
from studies.presentation.wording import counted, number

_MARGIN = 0.25
_INK = "#333333"
_BOX: dict[str, Any] = {"boxstyle": "square,pad=0", "linewidth": 0.9}
_STYLES: dict[str, dict[str, Any]] = {
    "unit": {"facecolor": "white", "edgecolor": _INK},
    "folded": {"facecolor": "#e9ecef", "edgecolor": _INK},
    "voter": {"facecolor": "white", "edgecolor": _INK, "boxstyle": "round,pad=0,rounding_size=0.18"},
    "frame": {"facecolor": "none", "edgecolor": "#8c959f", "linestyle": "--", "linewidth": 0.8},
}


def _in_several_places(root: Expression, layout: Layout) -> set[str]:
    uses = Counter(part for gate in gate_uses(root) for part in gate.inputs)
    return {name for part, times in uses.items() if times > 1 for name in layout.units(part)}


def _test_notes(units: Collection[str], types: Mapping[str, str], tests: Mapping[str, int]) -> dict[str, str]:
    """A type's tests stand on the unit that it is named after, or else on the first that is drawn."""
    notes = {}
    for kind, planned in tests.items():
        bearer = kind if kind in units else next((name for name in units if types[name] == kind), None)
        if planned and bearer is not None:
            notes[bearer] = f"run {counted(planned, 'test')}"
    return notes


def _draw(axes: Any, mark: Mark, label: str, note: str, **style: Any) -> None:
    style = _BOX | _STYLES[mark.kind] | style
    axes.add_patch(FancyBboxPatch((mark.x, mark.y), mark.width, mark.height, **style))
    if mark.kind == "frame":
        (title,) = short_labels([mark.name], int(14 * mark.width))
        axes.text(mark.x + 0.06, mark.y + mark.height - 0.04, title, va="top", size=8, style="italic")
        return
    x, y = mark.x + mark.width / 2, mark.y + mark.height / 2
    size = 8 if mark.kind != "voter" or len(label) < 9 else 6
    axes.text(x, y + 0.07 * bool(note), label, ha="center", va="center", size=size, linespacing=1.05)
    if note:
        weight = "bold" if note.startswith("run") else "normal"
        axes.text(
            x, mark.y + 0.09, *short_labels([note], 21), ha="center", va="center", size=7, weight=weight
        )


def _badge(axes: Any, mark: Mark, text: str) -> None:
    circle = {"boxstyle": "circle,pad=0.2", "facecolor": COLOURS[1], "edgecolor": "white"}
    x, y = mark.x + mark.width - 0.05, mark.y + mark.height - 0.05
    axes.text(x, y, text, ha="center", va="center", size=7, color="white", weight="bold", bbox=circle)


def block_diagram(
    structure: str,
    blocks: Mapping[str, str],
    types: Mapping[str, str],
    weights: Mapping[str, float],
    tests: Mapping[str, int],
    groups: Mapping[str, Mapping[str, Any]],
) -> Picture:
    """`types` gives each component the one whose type it has, and `tests` are a plan's, by type.

    `groups` are the study's common causes. Where not all the components fit, those of the greatest weight are kept.
    """
    root, names = named_gates(structure, blocks, types)
    layout = Layout(root, names, weights)
    shape, shared = layout.fullest(), _in_several_places(root, layout)
    units = list(dict.fromkeys(shape.names("unit")))
    labels = dict(zip(units, short_labels(units, 18, lines=2), strict=True))
    planned = _test_notes(units, types, tests)
    sizes = Counter(types[name] for name in layout.units(root))
    alike = dict.fromkeys(types[name] for name in units if sizes[types[name]] > 1)
    tints = {kind: (colour, 0.2) for kind, colour in zip(alike, COLOURS[:-1], strict=False)}
    drawn_groups = [name for name, group in groups.items() if set(group["members"]).intersection(units)]
    badges = {unit: str(k) for k, name in enumerate(drawn_groups, 1) for unit in groups[name]["members"]}
    causes = [
        f"{k} is {name} (beta factor {number(groups[name]['beta_factor'])})"
        for k, name in enumerate(drawn_groups, 1)
    ]

    width, height = shape.width + 2 * _MARGIN, shape.top - shape.bottom + 2 * _MARGIN
    figure = Figure(figsize=(width, height))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set(xlim=(-_MARGIN, width - _MARGIN), ylim=(shape.bottom - _MARGIN, shape.top + _MARGIN))
    axes.set_axis_off()
    wires = [[(m.x, m.y), (m.x + m.width, m.y + m.height)] for m in shape.marks if m.kind == "wire"]
    axes.add_collection(LineCollection(wires, colors=_INK, linewidths=0.9, capstyle="projecting"))
    axes.plot(*zip((0, 0), wires[-1][1], strict=True), "o", color=_INK, markersize=4)
    for mark in shape.marks:
        if mark.kind == "unit":
            tint, edge = tints.get(types[mark.name], "white"), 2.4 if mark.name in shared else 0.9
            # Tests are noted once, so that a unit in two places does not seem to get them twice.
            note = planned.pop(mark.name, f"type: {types[mark.name]}" * (types[mark.name] != mark.name))
            _draw(axes, mark, labels[mark.name], note, facecolor=tint, linewidth=edge)
            if mark.name in badges:
                _badge(axes, mark, badges[mark.name])
        elif mark.kind != "wire":
            label = (
                f"{mark.name}\nneeded" if mark.kind == "voter" else short_labels([mark.name], 18, lines=2)[0]
            )
            _draw(axes, mark, label, mark.note)

    remarks = {
        "The system works while some path from one dot to the other runs through working units only.": True,
        "A rounded box says how many of the branches before it must work.": shape.names("voter"),
        "A dashed frame is a named block.": shape.names("frame"),
        "A heavy outline marks one physical unit that stands in several places.": shared.intersection(units),
        "Units of one colour are of one type, and share a failure probability and their tests.": tints,
        f"Units with the same circled number can fail together from a common cause: {listed(causes, 8)}.": causes,
        "The recommended tests are in bold.": any(tests.get(types[name]) for name in units),
        f"Grey boxes stand for what does not fit: {len(units):,} of the {len(layout.units(root)):,} units are "
        "drawn, and where a gate is cut short, it keeps the branches that matter most.": shape.names(
            "folded"
        ),
    }
    return Picture("structure", " ".join(text for text, applies in remarks.items() if applies), figure)
