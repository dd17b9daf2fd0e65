"""What every result offers in Python: a frame, a figure, and short forms in text and HTML.

The engine knows nothing of pandas, plots or wording, so these go through the package's public face.
"""

from typing import TYPE_CHECKING, Any

import simcore

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Shown:
    """A dataclass that inherits this must be declared with `repr=False`."""

    @staticmethod
    def _notebook() -> Any:
        return simcore._notebook()

    def to_frame(self) -> "pd.DataFrame":
        """The result as a pandas frame, with the columns and the order of rows that a study's table has.

        >>> from simcore import Fixed, sweep
        >>> sweep(Fixed(max_failures=0), n=[45, 59], theta=0.05).to_frame().p_accept.round(4).tolist()
        [0.0994, 0.0485]
        """
        return self._notebook().to_frame(self)

    def plot(self) -> "Figure":
        """The result as a matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

        >>> from simcore import Fixed, sweep
        >>> figure = sweep(Fixed(max_failures=0), n=range(1, 100), theta=0.05).plot()
        >>> figure.axes[0].get_ylabel()
        'chance of accepting'
        """
        figure: Figure = self._notebook().plot(self)
        return figure

    def __repr__(self) -> str:
        return str(self._notebook().as_text(self))

    def _repr_html_(self) -> Any:
        return self._notebook().as_html(self)
