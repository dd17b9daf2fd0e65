import json

import pytest


def _refuse(constant):
    raise AssertionError(f"{constant} is not JSON")


@pytest.fixture
def answer(command):
    """The JSON that a command line prints."""

    def ask(line):
        done = command(*line.split(), "--json")
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout, parse_constant=_refuse)

    return ask


@pytest.fixture
def refusal(command):
    def ask(line):
        done = command(*line.split())
        assert (done.exit_code, done.stdout) == (2, "")
        return done.stderr

    return ask
