"""The plan most likely to demonstrate a requirement.

`curves` tabulates each type's posterior. `verdicts` judges one outcome from those, `chance` sums over a plan's
outcomes, and `search` goes through plans from the starts that `guides` suggests. `doubts` words the warnings.
"""

from simcore.system.plans.assurance.doubts import assurance_warnings
from simcore.system.plans.assurance.search import AssuranceSearch

__all__ = ["AssuranceSearch", "assurance_warnings"]
