import pytest
from click.testing import CliRunner

from studies.cli.main import cli


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Runs `simcore ...` in this process, from an empty folder."""
    monkeypatch.chdir(tmp_path)
    return lambda *arguments: CliRunner().invoke(cli, [str(a) for a in arguments], catch_exceptions=False)


@pytest.fixture(scope="session")
def prior_quality(tmp_path_factory):
    import studies

    return studies.run("prior-quality", out=tmp_path_factory.mktemp("prior-quality"), report=False)
