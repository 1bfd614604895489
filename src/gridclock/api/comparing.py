"""Our results for a folder of files, held against the published ones among them."""

from gridclock.analysis import compare as comparing
from gridclock.api.arguments import Changes, Data, warn
from gridclock.api.computing import read_inputs


def compare(data: Data, *, settings: Changes | None = None) -> comparing.Scorecard:
    """Clear mFRR and aFRR and price the imbalance, as far as the data allow, and compare.

    A folder's `gridclock.toml` is read, and `settings` go on top of it. Nothing is stored.
    """
    tables, chosen = read_inputs(data, settings)
    card, warnings = comparing.compare_inputs(tables, chosen)
    warn(warnings)
    return card
