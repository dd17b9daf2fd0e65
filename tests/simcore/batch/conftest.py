import pytest

from simcore.sweeps.fixed import work
from tests.simcore.batch.support import PARTS, STUDY, finish, start, table_files


@pytest.fixture(scope="session")
def study_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "many-parts.toml"
    path.write_text(STUDY)
    return path


@pytest.fixture(scope="session")
def clean_folder(study_file):
    """An undisturbed run on one thread. Copy it to change it."""
    folder = study_file.parent / "clean"
    assert finish(start("run", study_file, "--out", folder, "--jobs", 1, "--no-report"))[0] == 0
    assert len(list((folder / "cube").iterdir())) == PARTS
    return folder


@pytest.fixture(scope="session")
def clean(clean_folder):
    return table_files(clean_folder)


@pytest.fixture
def run(command, study_file, monkeypatch):
    """Runs that study into `out` in this process."""
    monkeypatch.setattr(work, "PART_CELLS", 2_000)
    return lambda *flags, study=study_file: command("run", study, "--out", "out", "--no-report", *flags)
