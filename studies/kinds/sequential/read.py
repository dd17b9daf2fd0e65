"""Reading a study of `kind = "sequential"`, which has the keys of a decision study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from simcore.sweeps.sequential.work import SequentialWork
from studies.kinds.decision.read import read as read_policy_study
from studies.study_files.checking import Reading


def read(document: Mapping[str, Any], folder: Path) -> Reading:
    return read_policy_study(document, folder, SequentialWork)
