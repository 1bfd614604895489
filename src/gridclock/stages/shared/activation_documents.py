"""The activation orders of the mFRR clearing."""

from collections import defaultdict
from collections.abc import Iterator

from gridclock.core.calendar import MINUTE
from gridclock.core.wording import UNNAMED
from gridclock.formats.entsoe.orders import activation_order
from gridclock.formats.entsoe.writing import Sender
from gridclock.solvers.records import records
from gridclock.stages.stage import Context, Document


def activation_documents(context: Context) -> Iterator[Document]:
    """One for each provider and auction, and one for each provider and direct request.

    Each is dated one delay before full power, and named by its quarter-hour's start in UTC.
    """
    rules, orders = context.settings.files, defaultdict(list)
    for row in records(context["mfrr_activations"]):
        if row.provider != UNNAMED:
            starts_at = (row.starts_at or row.time).replace(microsecond=0)
            orders[row.time, starts_at, row.activation, row.provider].append(row)
    for (start, starts_at, activation, provider), rows in sorted(orders.items()):
        created_at = starts_at - context.settings.mari.direct_delay_min * MINUTE
        kind = f"direct_{starts_at:%H%M%S}" if activation == "direct" else activation
        stem = f"{start:%Y%m%dT%H%MZ}_{kind}"
        sender = Sender(rules.party, rules.eic_codes, created_at)
        content = activation_order(sender, f"{stem}_{provider}", rows)
        yield Document(
            ("activations", f"{start:%Y-%m-%d}", provider, f"{stem}.xml"), content, start
        )
