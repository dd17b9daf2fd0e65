"""A cube too large to store: 10,000 sets of priors x 5,000 n x 200 theta, kept as its boundaries."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from bench.baselines import decision as baseline
from bench.harness import SIMCORE, CaseError, Row, Settings, check_close, timed_process
from simcore.distributions.prior import BOX_KEYS

THETA_CRIT, LEVEL, CURVE_THETA = 0.05, 0.8, 0.04
STUDY = """
kind = "decision"
store = "boundaries"
theta_crit = {theta_crit}
n = {{ from = 1, to = {last_n} }}
theta = {{ from = 0.001, to = 0.2, step = 0.001 }}

[priors.family]
mean_low = {{ from = 0.0004, to = 0.04, count = {lows} }}
mean_high = {{ from = 0.0404, to = 0.08, count = {highs} }}
strength_low = 20
strength_high = 100

[[policies]]
rule = "bayes"
level = {level}
"""


def _run(out: Path, lows: int, highs: int, last_n: int, settings: Settings) -> tuple[float, float | None]:
    study = out.with_name("study.toml")
    text = STUDY.format(theta_crit=THETA_CRIT, level=LEVEL, lows=lows, highs=highs, last_n=last_n)
    study.write_text(text, encoding="utf-8")
    command = [*SIMCORE, "run", study, "--out", out, "--jobs", str(settings.jobs)]
    return timed_process(command, settings, before=lambda: shutil.rmtree(out, ignore_errors=True))


def _export(out: Path, view: str, where: list[str], settings: Settings) -> tuple[float, pd.DataFrame]:
    target = out.with_name(f"{view}.csv")
    command = [*SIMCORE, "export", out, view, "--to", target, *(f"--where={each}" for each in where)]
    seconds, _ = timed_process(command, settings, before=lambda: target.unlink(missing_ok=True))
    return seconds, pd.read_csv(target)


def huge_cube(settings: Settings) -> Iterator[Row]:
    lows, highs, last_n = (20, 3, 60) if settings.quick else (100, 100, 5000)
    with tempfile.TemporaryDirectory(prefix="simcore-bench-") as folder:
        out = Path(folder, "out")
        tenth_seconds, tenth_peak = _run(out, lows // 10, highs, last_n, settings)
        seconds, peak = _run(out, lows, highs, last_n, settings)
        if not (out / "report.html").exists():
            raise CaseError("the run wrote no report")
        megabytes = sum(path.stat().st_size for path in out.rglob("*") if path.is_file()) / 1e6
        policies = pd.read_parquet(out / "policies")
        place = len(policies) * 4 // 7
        policy = policies.iloc[place]
        where = [f"policy={policy.policy}", f"theta={CURVE_THETA}"]
        curve_seconds, curve = _export(out, "curves", where, settings)
        risks_seconds, risks = _export(out, "risks", [], settings)

    box, n = policy[list(BOX_KEYS)].to_numpy(float)[None], np.arange(1, last_n + 1)
    theta = np.array([CURVE_THETA, THETA_CRIT])
    _, cube = baseline.sweep(boxes=box, n=n, theta=theta, theta_crit=THETA_CRIT, level=LEVEL, jobs=1)
    accepting = cube[0][0]
    check_close("the curve", curve.p_accept, accepting[:, 0], rtol=1e-9)
    check_close("the rows of risks", len(risks), lows * highs)
    check_close("the consumer's risk", risks.consumer_risk_max[place], accepting[:, 1].max(), rtol=1e-9)

    name = f"{lows * highs:,} sets of priors x {last_n:,} n x 200 theta, boundaries alone"
    yield Row(f"{name}: whole command with its report", seconds, at_most=30)
    yield Row("that run, disk", megabytes, at_most=100, unit="MB")
    yield Row("that run, peak memory", peak, at_most=1024, unit="MiB")
    yield Row(
        "that run against a tenth of the policies, time", seconds / tenth_seconds, at_most=11, unit="times"
    )
    growth = peak / tenth_peak if peak and tenth_peak else None
    yield Row("that run against a tenth of the policies, memory", growth, at_most=1, unit="times")
    yield Row("one policy's curve from that folder, whole command", curve_seconds, at_most=1.5)
    yield Row("risks of every policy in that folder, whole command", risks_seconds, at_most=20)


CASES = {"huge-cube": huge_cube}
