import json
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("flags", "direction", "verdict"),
    [
        ([], "falling", "overlap"),
        (["--direction", "rising"], "rising", "reversed"),
        (["--failure-value", "Miss"], "rising", "reversed"),
    ],
)
def test_misses_fall_with_size_unless_the_user_says_more(command, flags, direction, verdict):
    rows = zip(
        [0.5, 0.8, 1, 1.2, 1.5, 1.8, 2.2, 3],
        ["Miss", "Miss", "Hit", "Miss", "Hit", "Miss", "Hit", "Hit"],
        strict=True,
    )
    Path("flaws.csv").write_text(
        "Crack length (mm),Result\n" + "".join(f"{size},{word}\n" for size, word in rows)
    )
    found = json.loads(command("fit", "flaws.csv", "--json", "--no-report", *flags).stdout)
    assert (found["direction"], found["fits"][0]["verdict"]) == (direction, verdict)
    assert any("--direction rising" in note for note in found["notes"]) == (not flags)
