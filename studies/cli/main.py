"""The `simcore` command. A subcommand's module is imported only when it is called."""

import gc
import logging
import os
import sys
from functools import cache
from importlib import import_module

import click

from simcore.errors import InputError, RunError
from simcore.kernels import policy
from simcore.notices import quietly
from simcore.version import __version__
from studies.cli.support.interruption import INTERRUPTION_NOTICE, ending_on_interruption
from studies.cli.support.repeats import note_repeats
from studies.cli.support.terminal import INTERRUPTED, complain, exit_code, warn

# Each is the `command` of the module of its name.
COMMANDS = {
    "run": "Run study files or bundled examples; resumes by itself.",
    "examples": "List the bundled studies, or print one to start from.",
    "status": "Say which parts of a run are done, and check them.",
    "report": "Write a result folder's report.html and figures.",
    "export": "Write a view or a table as CSV, JSON or Parquet.",
    "assess": "Judge a test result against a requirement.",
    "compare": "Say whether a second group of tests is better than a first.",
    "plan": "Find how many tests are needed.",
    "prior": "Build a prior from earlier tests or from estimates.",
    "next": "Choose the stress for the next shot of a sensitivity test.",
    "fit": "Fit failure probability against stress from a data file.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"studies.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, arguments = super().resolve_command(ctx, args)
        if command and not ctx.resilient_parsing:
            warn(note_repeats(ctx, command, arguments))
        return name, command, arguments

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> object:
        try:
            with quietly():
                return super().invoke(ctx)
        except BrokenPipeError:
            # The reader, `head` perhaps, has all that it wants.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)
        except (InputError, RunError, OSError, MemoryError) as error:
            complain(error)
            ctx.exit(exit_code(error))
        except KeyboardInterrupt:
            click.echo(INTERRUPTION_NOTICE if ctx.invoked_subcommand == "run" else "Interrupted.", err=True)
            ctx.exit(INTERRUPTED)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="simcore", message="%(prog)s %(version)s")
def cli() -> None:
    """Simulate pass/fail test decisions. Everywhere, theta is a failure probability and n a number of tests.

    Start with: simcore run prior-quality
    """


@cache
def _note_compiling() -> None:
    # Not click.echo, which would write over a progress bar and not above it.
    print(
        "note: Compiling for this machine, which can take half a minute. Later runs reuse the code.",
        file=sys.stderr,
        flush=True,
    )


def main() -> None:
    # Loading Numba makes very many objects and little garbage. Searching them, then and on exit, is slow.
    gc.set_threshold(200_000)
    # Our threads fill the cores and our matrices are small, so OpenBLAS's threads would only start and spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A study is worth compiling for, and its threads would take turns in the interpreter.
    policy.interprets_first = sys.argv[1:2] != ["run"]
    policy.before_compiling = _note_compiling
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # Libraries' own logs, such as Dask's tracebacks on a lost connection, would bury our message.
    logging.basicConfig(handlers=[logging.NullHandler()])
    notices = logging.StreamHandler()
    notices.setFormatter(logging.Formatter("warning: %(message)s"))
    logging.getLogger("simcore").addHandler(notices)
    with ending_on_interruption():
        try:
            cli(prog_name="simcore")
        finally:
            gc.freeze()
