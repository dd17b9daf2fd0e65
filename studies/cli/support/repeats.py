"""Options that are given more than once, although they take one value."""

from collections import Counter
from collections.abc import Sequence

import click

_KEY = "simcore.repeated_options"


def note_repeats(context: click.Context, command: click.Command, arguments: Sequence[str]) -> list[str]:
    """A warning for each, which `noted_repeats` gives again while the command runs."""
    # The group's own context would stop reading at the first argument that is not an option.
    parser = command.make_parser(click.Context(command, parent=context))
    try:
        values, _, order = parser.parse_args(list(arguments))
    except click.UsageError:  # the command's own parsing reports it
        return []
    warnings = [
        f"{max(option.opts, key=len)} is given {'twice' if times == 2 else f'{times} times'}; "
        + ("once is enough." if option.is_flag else f"only the last ({values[str(option.name)]}) is used.")
        for option, times in Counter(order).items()
        if times > 1 and isinstance(option, click.Option) and not (option.multiple or option.count)
    ]
    context.meta[_KEY] = warnings
    return warnings


def noted_repeats() -> list[str]:
    return list(click.get_current_context().meta.get(_KEY, ()))
