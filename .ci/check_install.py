"""Installs simcore as a user would, from a wheel and from a git URL, and runs every bundled example."""

import os
import shutil
import stat
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
EXAMPLES = sorted(path.stem for path in (ROOT / "studies" / "examples").glob("*.toml"))


def call(*command: str | Path, folder: Path) -> str:
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    environment["NUMBA_CACHE_DIR"] = str(folder / "kernels")
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} exited with {done.returncode}:\n{done.stdout}{done.stderr}")
    return done.stdout


def installed_paths(environment: Path) -> list[Path]:
    site = next(environment.rglob("site-packages"))
    return [path for name in ("simcore", "studies") for path in (site / name, *(site / name).rglob("*"))]


def run_examples(environment: Path, scripts: Path, folder: Path) -> None:
    stamps = {path: path.stat().st_mtime_ns for path in installed_paths(environment)}
    for path in stamps:
        path.chmod(path.stat().st_mode & ~stat.S_IWUSR)
    try:
        call(scripts / "simcore", "run", *EXAMPLES, folder=folder)
    finally:
        for path in stamps:
            path.chmod(path.stat().st_mode | stat.S_IWUSR)
    # Permissions do not bind an administrator, so look as well.
    if stamps != {path: path.stat().st_mtime_ns for path in installed_paths(environment)}:
        sys.exit("a run wrote to the install folder")
    for name in EXAMPLES:
        if not (folder / "results" / name / "report.html").exists():
            sys.exit(f"{name} wrote no report")
    shutil.rmtree(folder / "results")


def main() -> None:
    with tempfile.TemporaryDirectory(prefix="simcore-install-") as name:
        folder = Path(name)
        call(sys.executable, "-m", "build", "--outdir", folder / "dist", ROOT, folder=folder)
        environment = folder / "environment"
        venv.create(environment, with_pip=True)
        scripts = environment / ("Scripts" if sys.platform == "win32" else "bin")
        pip = (scripts / "python", "-m", "pip")
        for source in (next((folder / "dist").glob("*.whl")), f"git+{ROOT.as_uri()}"):
            call(*pip, "install", source, folder=folder)
            run_examples(environment, scripts, folder)
            call(*pip, "uninstall", "--yes", "simcore", folder=folder)
            print(f"{len(EXAMPLES)} examples ran from {source}", flush=True)


if __name__ == "__main__":
    main()
