"""Runs docs/tour.ipynb from start to end in a real kernel."""

import os
from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]


def tour():
    return nbformat.read(ROOT / "docs" / "tour.ipynb", as_version=4)


def test_the_tour_stores_no_outputs():
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in tour().cells)


def test_the_tour_runs_and_shows_each_figure_once(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(tmp_path / name))
    notebook = tour()
    # Once pyplot is at work, the notebook has its own way of showing figures.
    notebook.cells += map(nbformat.v4.new_code_cell, ["%matplotlib inline", "swept.plot()"])
    NotebookClient(notebook, timeout=900, resources={"metadata": {"path": tmp_path}}).execute()

    shown = {}
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        values = [output.data for output in cell.outputs if "data" in output]
        assert sum("image/png" in value for value in values) == cell.source.endswith(".plot()"), cell.source
        shown[cell.source.splitlines()[-1]] = values
    assert "<table>" in shown["swept"][0]["text/html"]
    assert "The results are in" in shown["result"][0]["text/html"]
