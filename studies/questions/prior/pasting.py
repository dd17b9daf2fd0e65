"""A prior as text to paste."""

from collections.abc import Iterator

from simcore.distributions.prior import AnyPrior, Mixture, prior_argument, prior_text


def to_paste(name: str, prior: AnyPrior) -> Iterator[str]:
    tables = [f"{{ {keys.replace('=', ' = ').replace(',', ', ')} }}" for keys in prior_text(prior).split(";")]
    table = f"{{ mixture = [{', '.join(tables)}] }}" if isinstance(prior, Mixture) else tables[0]
    yield f"  On the command line:  --prior {prior_argument(prior)}"
    yield f"  Under [priors]:       {name} = {table}"
