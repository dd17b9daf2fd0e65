import io
import sys
from dataclasses import dataclass
from types import SimpleNamespace

import matplotlib
import pytest

from simcore.shown import Shown
from studies.notebook import showing
from studies.presentation.figure_style import panels
from studies.presentation.summary import Summary, TextTable


@dataclass(repr=False)
class Prices(Shown):
    names: list


def summary(result):
    table = TextTable("<i>Prices</i>", ["name", "cost"], [[name, "1"] for name in result.names])
    return Summary(["More."], [table], ["a < b"], conclusion=["One.", "Two."])


def plot(result):
    figure, axes = panels(1, 1)
    axes[0, 0].barh(result.names, 1)
    return figure


@pytest.fixture(autouse=True)
def presenter(monkeypatch):
    monkeypatch.setitem(showing.PRESENTERS, "Prices", "prices")
    monkeypatch.setitem(sys.modules, "studies.notebook.prices", SimpleNamespace(summary=summary, plot=plot))


def test_text_opens_with_the_conclusion_and_stays_short():
    lines = repr(Prices([f"part {number}" for number in range(500)])).splitlines()
    assert lines[:3] == ["One. Two.", "More.", "Warning: a < b"]
    assert lines[-1] == "This leaves out 488 rows." and len(lines) < 25


def test_users_text_stays_text_in_html():
    html = Prices(["<script>"])._repr_html_()
    assert "&lt;script&gt;" in html and "a &lt; b" in html
    assert "<script>" not in html and "<i>" not in html


def test_a_repr_does_not_fail():
    assert repr(Prices(None)) == "<Prices>"
    assert Prices(None)._repr_html_() is None


def test_a_figure_is_saved_alike_whatever_the_users_settings():
    def saved():
        png = io.BytesIO()
        Prices(["$\\oops$", "b"]).plot().savefig(png)
        return png.getvalue()

    plain = saved()
    with matplotlib.rc_context({"font.size": 30, "savefig.dpi": 20, "savefig.facecolor": "red"}):
        assert saved() == plain
        assert matplotlib.rcParams["font.size"] == 30
    assert Prices(["a"]).plot()._repr_png_().startswith(b"\x89PNG")
