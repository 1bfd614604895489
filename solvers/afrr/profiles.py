"""The profiles in force. The rows of a profile that share a time replace all its earlier rows."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from gridclock.solvers.afrr.arrays import microseconds, rows_in_force
from gridclock.solvers.afrr.borders import BorderLimits, border_codes, opposite_codes
from gridclock.solvers.arrays import Floats, Ints, Mask


@dataclass(frozen=True)
class ProfileLimits:
    """A profile whose kind, process or borders change counts as several, one at a time."""

    counted: Floats
    """By profile and border: 1 if named, -1 if subtracted, else 0."""
    limits_afrr: Mask
    limits_netting: Mask
    limit_mw: Floats
    """By cycle and profile; infinite when it is not in force."""


def profile_limits(profiles: pd.DataFrame, borders: BorderLimits, times: Ints) -> ProfileLimits:
    rows = profiles.assign(
        since=microseconds(profiles["time"]), codes=border_codes(profiles, borders.areas)
    )
    editions = (
        rows.groupby(["since", "profile", "kind", "applies_to", "limit_mw"], dropna=False)["codes"]
        .agg(lambda codes: tuple(sorted(codes)))
        .reset_index()
    )
    form = ["profile", "kind", "applies_to", "codes"]
    forms = editions[form].drop_duplicates().sort_values(form, ignore_index=True)
    form_of = editions.merge(forms.reset_index(), on=form, how="left")["index"].to_numpy()
    profile, names = pd.factorize(editions["profile"])
    in_force = rows_in_force(profile, editions["since"].to_numpy(), len(names), times)
    cycle, _ = np.nonzero(in_force >= 0)
    edition = in_force[in_force >= 0]
    limit_mw = np.full((len(times), len(forms)), np.inf)
    limit_mw[cycle, form_of[edition]] = editions["limit_mw"].fillna(np.inf).to_numpy()[edition]

    counted = np.zeros((len(forms), len(borders.codes)))
    for own, kind, codes in zip(counted, forms["kind"], forms["codes"], strict=True):
        own += np.isin(borders.codes, codes)
        if kind == "net":
            own -= np.isin(opposite_codes(borders.codes, len(borders.areas)), codes)
    applies_to = forms["applies_to"].to_numpy()
    afrr, netting = (np.isin(applies_to, [process, "both"]) for process in ("afrr", "netting"))
    return ProfileLimits(counted, afrr, netting, limit_mw)
