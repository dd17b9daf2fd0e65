"""`simcore examples`."""

from itertools import takewhile

import click

from simcore.errors import InputError, unknown_name
from studies.examples import bundled


def _question(text: str) -> str:
    if text.startswith("<!--"):
        return text.removeprefix("<!--").partition("?")[0].strip() + "? (XML)"
    comment = " ".join(
        line.lstrip("# ") for line in takewhile(lambda line: line.startswith("#"), text.splitlines())
    )
    return comment.partition("?")[0] + "?" if "?" in comment else comment


@click.command("examples")
@click.argument("name", required=False)
def command(name: str | None) -> None:
    """List the bundled studies, or print the one called NAME.

    To start from one: simcore examples prior-quality > my-study.toml

    Save one that is marked XML under a name that ends in .xml.
    """
    texts = {stem: path.read_text(encoding="utf-8") for stem, path in bundled().items()}
    if name is None:
        listing = click.HelpFormatter(max_width=110)
        listing.write_dl([(stem, _question(text)) for stem, text in texts.items()])
        click.echo(listing.getvalue(), nl=False)
    elif name in texts:
        click.echo(texts[name], nl=False)
    else:
        raise InputError(unknown_name("example", name, texts))
