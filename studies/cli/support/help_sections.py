"""`--help` with its options grouped by the question that they ask, and an example for each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import click

_LEVEL_HINT = "Give the confidence with --level, such as --level 0.9."


@dataclass(frozen=True)
class Section:
    """Spaces part the `flags`. Each of the `examples` is what follows the command's name."""

    title: str
    flags: str
    examples: Sequence[str] = ()


def _example_lines(command: str, example: str, width: int) -> list[str]:
    """Broken before a flag, in a way that a shell joins again."""
    first, *others = f" {example}".split(" --")
    lines = [f"$ simcore {command}{first}"]
    for piece in others:
        if len(lines[-1]) + len(piece) + len(" -- \\") > width:
            lines[-1] += " \\"
            lines.append("   ")
        lines[-1] += f" --{piece}"
    return lines


class SectionedCommand(click.Command):
    """Use as `@click.command(name, cls=SectionedCommand, sections=[...])`. Flags in no section come last.

    `hints` has advice for flags that the command lacks, where a guess from their spelling would mislead.
    """

    def __init__(
        self,
        *arguments: Any,
        sections: Sequence[Section],
        hints: Mapping[str, str] | None = None,
        **settings: Any,
    ) -> None:
        super().__init__(*arguments, **settings)
        self.sections, self.hints = sections, dict(hints or {})
        if any("--level" in option.opts for option in self.params):
            self.hints |= dict.fromkeys(("--confidence", "--confidence-level", "--conf"), _LEVEL_HINT)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            if hint := self.hints.get(error.option_name):
                raise click.UsageError(f"No such option '{error.option_name}'. {hint}", ctx) from None
            raise

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        records = {
            option.opts[0]: record
            for option in self.get_params(ctx)
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx))
        }
        placed = {flag for section in self.sections for flag in section.flags.split()}
        rest = Section("Output and help", " ".join(flag for flag in records if flag not in placed))
        for section in (*self.sections, rest):
            formatter.write_paragraph()
            formatter.write(f"{section.title}{'' if section.title.endswith('?') else ':'}\n")
            with formatter.indentation():
                if section.flags:
                    formatter.write_dl([records[flag] for flag in section.flags.split()])
                for example in section.examples:
                    lines = _example_lines(str(self.name), example, formatter.width - 2)
                    formatter.write("".join(f"  {line}\n" for line in lines))
