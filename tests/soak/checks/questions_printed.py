"""What the terminal shows is on the safe side of the JSON's numbers, and agrees with the verdict beside it."""

import json
import re
from fractions import Fraction

from click.testing import CliRunner

from studies.cli.main import cli
from tests.soak.checks.questions_cases import (
    IRRECONCILABLE,
    draw_assessment,
    draw_box,
    draw_demonstration,
    draw_history,
    draw_two_risks,
)
from tests.soak.harness import check

# A figure that ties with its limit prints as the limit. At a level of 0.999999, a tie is this wide.
NOISE = 1e-6


def prior_flag(box):
    return "mean_low={},mean_high={},strength_low={},strength_high={}".format(*box)


def ask(name, method=None, **options):
    """The cells of each printed line and the JSON, or None where there is no answer."""
    if method:
        options |= {"interval": method} if isinstance(method, str) else {"prior": prior_flag(method)}
    words = [
        f"--{key.replace('_', '-')}" + ("" if value is True else f"={value}")
        for key, value in options.items()
        if value is not None
    ]
    text, content = (
        CliRunner().invoke(cli, [name, *words, *more], catch_exceptions=False) for more in ([], ["--json"])
    )
    if text.exit_code:
        assert re.search("no number of tests|no plan of|" + IRRECONCILABLE, text.stderr), text.stderr
        return None
    return [re.split(r"\s{2,}", line.strip()) for line in text.stdout.splitlines()], json.loads(
        content.stdout
    )


def ends(cell):
    values = [Fraction(part.lstrip(">")) for part in cell.split(" to ")]
    return values[0], values[-1]


def assert_rounded(printed, value, side):
    """Up for a `side` of 1 and down for -1, and by no more than the last of three digits."""
    gap, scale = side * float(printed - Fraction(value)), float(min(value, 1 - value))
    assert -NOISE * scale - 2e-16 * value <= gap <= 0.0101 * value + 1e-300, (
        f"{float(value)!r} prints as {float(printed)!r}"
    )


def assert_holds(cell, low, high):
    assert_rounded(ends(cell)[0], low, -1)
    assert_rounded(ends(cell)[1], high, 1)


def draw_close_call(rng):
    """`digits` puts the requirement at the bound itself, cut to that many digits."""
    return {**draw_assessment(rng), "digits": rng.choice([None, 3, 4, 5, 7])}


@check(draw_close_call, cases=700, quick=14)
def assess(digits, **options):
    lines, content = ask("assess", **options)
    if digits and 1e-9 < (bound := content["results"][0]["upper_bound_high"]) < 0.9:
        lines, content = ask("assess", **options | {"theta_crit": f"{bound:.{digits}g}"})
    (found,) = content["results"]
    (*_, verdict, upper, reliability, p_meets), estimates = (
        lines[i + 1] for i, line in enumerate(lines) if "---" in line[0]
    )
    upper, reliability = ends(upper)[1], ends(reliability)[0]
    assert_rounded(upper, found["upper_bound_high"], 1)
    assert_rounded(reliability, 1 - Fraction(found["upper_bound_high"]), -1)
    assert_holds(estimates[-1], *found["two_sided"])
    limit, level = (Fraction(repr(content[key])) for key in ("theta_crit", "level"))
    assert (upper <= limit) == (reliability >= 1 - limit) == (verdict == "accept")
    if found["confidence"] is not None:
        assert_rounded(ends(p_meets)[0], found["confidence"], -1)
        assert (ends(p_meets)[0] >= level) == (verdict == "accept")
    else:
        assert_rounded(ends(p_meets)[0], found["p_meets_low"], -1)
        assert (ends(p_meets)[0] >= level) == (verdict == "accept")
        assert (ends(p_meets)[1] < Fraction(repr(options["reject_level"] or content["level"]))) == (
            verdict == "reject"
        )


def draw_plan(rng):
    options = rng.choice([draw_demonstration, draw_two_risks])(rng)
    box = draw_box(rng, options.get("theta_crit") or options["theta_bad"])
    return options | ({"design_prior": prior_flag(box)} if box[2] == box[3] and rng.random() < 0.4 else {})


@check(draw_plan, cases=350, quick=7)
def plan(**options):
    if not (answer := ask("plan", **options)):
        return
    lines, found = answer
    first = next(i for i, line in enumerate(lines) if line[0] == "-") + 1
    for cells, row in zip(lines[first:], found["alternatives"], strict=False):
        figures = zip(
            cells[2 + (cells[0] == "*") :], ("p_accept_good", "p_accept_bad", "assurance"), strict=False
        )
        for cell, key in figures:
            assert_rounded(ends(cell)[0], row[key], 1 if key == "p_accept_bad" else -1)
    text = "\n".join(line[0] for line in lines)
    for whose, printed in re.findall(r"^(\w+)'s risk: (\S+)", text, re.M):
        key = f"{whose.lower()}_risk"
        assert_rounded(Fraction(printed), found[key], 1)
        if key in options:
            assert float(printed) <= options[key]
        elif isinstance(options["method"], str):
            assert (Fraction(printed) > 1 - Fraction(repr(options["level"]))) == (
                "which this plan misses" in text
            )
    for whose, printed in re.findall(r"^Posterior (\w+)'s risk: after.* (\S+)\.$", text, re.M):
        assert_rounded(Fraction(printed), found[f"posterior_{whose}_risk"], 1)


@check(draw_history, cases=200, quick=4)
def prior(**options):
    if not (answer := ask("prior", **options)):
        return
    lines, built = answer
    first = next(i for i, line in enumerate(lines) if line[0] == "-") + 1
    for cells, row in zip(lines[first:], built["sensitivity"], strict=False):
        limits, *rest = cells[3 + (cells[0] == "*") :]
        assert_holds(limits, *row["limits"])
        if rest:
            assert_rounded(ends(rest[0])[0], row["p_meets"], -1)
