"""The `simcore` command. A subcommand's module is imported only when it is called."""

import os
import signal
import sys
from importlib import import_module
from typing import NoReturn

import click

from simcore.errors import InputError, RunError
from simcore.version import __version__
from studies.cli.terminal import INTERRUPTED, complain, exit_code

# Each is the `command` of the module of its name.
COMMANDS = {
    "run": "Run study files or bundled examples; resumes by itself.",
    "examples": "List the bundled studies, or print one to start from.",
    "status": "Say which parts of a run are done, and check them.",
    "report": "Write a result folder's report.html and figures.",
    "export": "Write a view or a table as CSV, JSON or Parquet.",
    "assess": "Judge a test result against a requirement.",
    "plan": "Find how many tests are needed.",
    "prior": "Build a prior from earlier tests or from estimates.",
    "fit": "Fit failure probability against stress from a data file.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"studies.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            # The reader, `head` perhaps, has all that it wants.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            ctx.exit(0)
        except (InputError, RunError, OSError, MemoryError) as error:
            complain(error)
            ctx.exit(exit_code(error))
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100}
)
@click.version_option(__version__, prog_name="simcore", message="%(prog)s %(version)s")
def cli() -> None:
    """Simulate pass/fail test decisions. Everywhere, theta is a failure probability and n a number of tests.

    Start with: simcore run prior-quality
    """


def main() -> NoReturn:
    # A batch system's request to stop gets the same orderly end as Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        cli(prog_name="simcore")
    except SystemExit as ending:
        if ending.code == INTERRUPTED:
            # Threads may be deep in a kernel or the compiler. Their work is no longer wanted.
            sys.stderr.flush()
            os._exit(INTERRUPTED)
        raise
    raise AssertionError("click ends every command with SystemExit")
