"""Installs simcore as users do, and uses it: from a wheel, from a git URL, and on the oldest dependencies declared.

With arguments, runs only the checks that they name.
"""

import os
import re
import shutil
import stat
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = {
    path.stem: tomllib.loads(path.read_text(encoding="utf-8"))
    for path in sorted((ROOT / "studies" / "examples").glob("*.toml"))
}
FAULT_TREES = sorted(path.stem for path in (ROOT / "studies" / "examples").glob("*.xml"))
# The questions below read the first. Simulation, and the plans and distribution of a system, have their own kernels.
ALWAYS_RUN = ("prior-quality", "lot-variation", "test-budget", "system-distribution")
# The second of each pair is a part of the answer.
QUESTIONS = (
    ("assess --tests 59 --failures 0 --reliability 0.95 --json", '"accept"'),
    ("assess --tests 40 --failures 1 --reliability 0.9 --prior uniform --plot posterior.png", "accept"),
    ("assess --data shots.xlsx --reliability 0.1 --json", '"failures": 4'),
    ("compare --failures 10,3 --tests 100,100 --report fix.html", "p = 0.0409"),
    ("plan --reliability 0.95 --level 0.9 --failures 1", "77"),
    ("plan --theta-good 0.02 --theta-bad 0.08 --producer-risk 0.05 --consumer-risk 0.1", "98"),
    ("prior --tests 500 --failures 4 --weight 0.5", "248"),
    ("assess --test-time 5000 --failures 4 --level 0.6", "954.8"),
    ("next shots.xlsx --design langlie --low 0 --high 10 --json", '"stress"'),
    ("fit shots.xlsx --claims 0.1", "report.html"),
    ("status results/prior-quality --verify", "every hash is right"),
    ("export results/prior-quality curves --where n=50", "p_accept"),
    ("--help", "assess"),
)
WRITE_SHOTS = """
import openpyxl
book = openpyxl.Workbook()
for row in [("stress", "result"), *enumerate("pass pass fail pass fail pass fail fail".split(), 1)]:
    book.active.append(row)
book.save("shots.xlsx")
"""
READ_RESULTS = "import studies; print(len(studies.load('results/prior-quality').view('curves', n=50)))"


class Installation:
    """A new environment, and a folder to work in."""

    def __init__(self, folder: Path, *, with_pip: bool) -> None:
        self.folder = folder
        venv.create(folder / "environment", with_pip=with_pip)
        scripts = folder / "environment" / ("Scripts" if sys.platform == "win32" else "bin")
        self.python, self.simcore = scripts / "python", scripts / "simcore"

    def call(self, *command: str | Path) -> str:
        environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
        environment["NUMBA_CACHE_DIR"] = str(self.folder / "kernels")
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True)
        # Python names a warning by its class; simcore's own start with "warning".
        if done.returncode or re.search(r"\wWarning: ", done.stderr):
            sys.exit(
                f"{' '.join(map(str, command))} exited with {done.returncode}:\n{done.stdout}{done.stderr}"
            )
        return done.stdout

    def _stamps(self) -> dict[Path, int]:
        site = next(self.folder.rglob("site-packages"))
        paths = (path for name in ("simcore", "studies") for path in (site / name, *(site / name).rglob("*")))
        return {path: path.stat().st_mtime_ns for path in paths}

    def run_examples(self, names: list[str]) -> None:
        self.call(self.simcore, "run", *names)
        for name in names:
            if not (self.folder / "results" / name / "report.html").exists():
                sys.exit(f"{name} wrote no report")

    def run_examples_read_only(self, names: list[str]) -> None:
        stamps = self._stamps()
        for path in stamps:
            path.chmod(path.stat().st_mode & ~stat.S_IWUSR)
        try:
            self.run_examples(names)
        finally:
            for path in stamps:
                path.chmod(path.stat().st_mode | stat.S_IWUSR)
        # Permissions do not bind an administrator, so look as well.
        if stamps != self._stamps():
            sys.exit("a run wrote to the install folder")

    def ask_questions(self) -> None:
        self.call(self.python, "-c", WRITE_SHOTS)
        for question, expected in QUESTIONS:
            if expected not in (answer := self.call(self.simcore, *question.split())):
                sys.exit(f"simcore {question} did not say {expected}:\n{answer}")
        if not int(self.call(self.python, "-c", READ_RESULTS)):
            sys.exit("the results have no rows in Python")


def newest(folder: Path) -> None:
    """Every example from the wheel, and one from the git URL."""
    here = Installation(folder, with_pip=True)
    pip = (here.python, "-m", "pip")
    here.call(sys.executable, "-m", "build", "--outdir", "dist", ROOT)
    here.call(*pip, "install", next((folder / "dist").glob("*.whl")))
    here.run_examples_read_only([*EXAMPLES, *FAULT_TREES])
    here.ask_questions()
    here.call(*pip, "uninstall", "--yes", "simcore")
    here.call(*pip, "install", f"git+{ROOT.as_uri()}")
    here.call(here.simcore, "run", "prior-quality", "--out", "from-git")


def _release(version: str) -> str:
    return re.sub(r"(\.0)+$", "", version)


def oldest(folder: Path) -> None:
    """An example of each kind and the one-off questions, with every direct dependency at its floor."""
    here = Installation(folder, with_pip=False)
    uv, target = (sys.executable, "-m", "uv", "pip"), ("--python", here.python)
    here.call(*uv, "install", *target, "--resolution", "lowest-direct", f"{ROOT}[xarray]")
    installed = dict(line.partition("==")[::2] for line in here.call(*uv, "freeze", *target).splitlines())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for requirement in (*project["dependencies"], *project["optional-dependencies"]["xarray"]):
        name, _, floor = requirement.partition(">=")
        if _release(installed[name]) != _release(floor):
            sys.exit(f"{requirement} is not a true floor: the lowest that installs is {installed[name]}")
    of_each_kind = {study["kind"]: name for name, study in EXAMPLES.items()}
    here.run_examples(sorted({*of_each_kind.values(), *ALWAYS_RUN, *FAULT_TREES}))
    # These draw other figures than the examples do, and need no computing.
    for manifest in shutil.copytree(ROOT / "tests" / "format-1", folder / "kept").glob("*/manifest.json"):
        here.call(here.simcore, "report", manifest.parent)
    here.ask_questions()


def main() -> None:
    checks = {"newest": newest, "oldest": oldest}
    for name in sys.argv[1:] or checks:
        with tempfile.TemporaryDirectory(prefix="simcore-install-") as folder:
            checks[name](Path(folder))
        print(f"simcore works on the {name} dependencies", flush=True)


if __name__ == "__main__":
    main()
