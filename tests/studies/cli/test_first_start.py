"""The command on a machine where nothing has been compiled yet."""

import os
import sys

import pytest

from tests.simcore.batch.support import finish, start

# What the compiler does with a KeyboardInterrupt that lands in one of its callbacks, or in its passes.
SWALLOWED = (
    "ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))(); raise RuntimeError('no object')"
)
DISGUISED = """try: signal.raise_signal(signal.SIGINT)
    except KeyboardInterrupt: raise RuntimeError('a pass failed')"""
INTERRUPTING = """
import ctypes, signal, numba.core.compiler, simcore.jit
signal.signal(signal.SIGINT, signal.default_int_handler)
simcore.jit.SECONDS_BEFORE_COMPILING = 0
def compile_extra(*arguments, **options):
    {}
numba.core.compiler.compile_extra = compile_extra
"""
PLAN = "plan --reliability 0.95 --level 0.9 --failures 1"


@pytest.fixture
def cold(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    return lambda line, before="": start(*line.split(), before=before, env=environment)


@pytest.mark.parametrize(
    "question",
    [
        "assess --tests 100 --failures 1 --reliability 0.9",
        "compare --failures 10,3 --tests 100,100",
        PLAN,
        "plan --theta-good 0.02 --theta-bad 0.08 --producer-risk 0.05 --consumer-risk 0.1 --lot-size 500",
        "prior --tests 500 --failures 3 --weight 0.5 --reliability 0.98",
    ],
)
def test_a_question_is_answered_without_compiling(cold, command, tmp_path, question):
    process = cold(f"{question} --json", "import simcore.jit; simcore.jit.SECONDS_BEFORE_COMPILING = 60")
    answer, notes = process.communicate()
    assert answer == command(*question.split(), "--json").stdout != ""
    assert "Compiling" not in notes and not (tmp_path / "cache").exists()


def test_compiling_is_announced_once_and_only_when_it_happens(cold):
    impatient = (
        "import simcore.jit; simcore.jit.SECONDS_BEFORE_COMPILING = simcore.jit.SECONDS_BEFORE_LOADING = 0"
    )
    question = "plan --theta-good 0.02 --theta-bad 0.08 --producer-risk 0.05 --consumer-risk 0.1"
    first, second = (cold(question, impatient).communicate() for _ in range(2))
    assert first[0] == second[0] != ""
    assert (first[1].count("note: Compiling"), second[1]) == (1, "")


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("fate", [SWALLOWED, DISGUISED], ids=["swallowed", "disguised"])
def test_ctrl_c_in_the_compiler(cold, fate):
    code, printed = finish(cold(PLAN, INTERRUPTING.format(fate)))
    assert code == 130 and "Interrupted" in printed and "Traceback" not in printed
