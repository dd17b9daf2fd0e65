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

    def to_frame(self) -> "pd.DataFrame":
        """The result as a pandas frame."""
        return simcore._notebook().to_frame(self)

    def plot(self) -> "Figure":
        """The result as a matplotlib figure."""
        figure: Figure = simcore._notebook().plot(self)
        return figure

    def __repr__(self) -> str:
        return str(simcore._notebook().as_text(self))

    def _repr_html_(self) -> Any:
        return simcore._notebook().as_html(self)
