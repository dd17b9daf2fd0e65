"""Help that is grouped by question."""

import re
import shlex
import shutil

import pytest

from studies.cli.main import COMMANDS, cli
from studies.cli.support.help_sections import SectionedCommand

SECTIONED = [name for name in COMMANDS if isinstance(cli.get_command(None, name), SectionedCommand)]


@pytest.mark.parametrize("name", SECTIONED)
def test_every_option_is_listed(command, name):
    text = command(name, "--help").stdout
    for option in cli.get_command(None, name).params:
        assert option.param_type_name == "argument" or re.search(rf"^  {option.opts[0]}[ ,\n]", text, re.M), (
            option.opts
        )


@pytest.mark.parametrize("name", SECTIONED)
def test_the_examples_run_as_printed(command, name, tmp_path):
    shots = "stress,failed 40,0 44,1 40,1 36,0 40,0 44,0 48,1 44,1 40,1 36,0"
    (tmp_path / "shots.csv").write_text(shots.replace(" ", "\n"))
    examples = re.findall(r"\$ simcore (.*)", command(name, "--help").stdout.replace("\\\n", ""))
    assert len(examples) > 1
    for example in examples:
        if "--data" not in example:
            done = command(*shlex.split(example))
            assert done.exit_code == 0, (example, done.stderr)
            shutil.rmtree(tmp_path / "results", ignore_errors=True)
