"""`--help` with its options grouped by the question that they ask, and an example for each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import click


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
    """Use as `@click.command(name, cls=SectionedCommand, sections=[...])`. Flags in no section come last."""

    def __init__(self, *arguments: Any, sections: Sequence[Section], **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.sections = sections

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
