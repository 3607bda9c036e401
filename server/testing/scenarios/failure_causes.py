"""Finds what a failed step should also show: what came instead, and what never arrived."""

from collections.abc import Sequence
from itertools import islice

from bumpex.server.testing.scenarios.context import ScenarioContext
from bumpex.server.testing.scenarios.report_groups import REFUSALS

MAX_PER_KIND = 4


def likely_causes(context: ScenarioContext, shown: Sequence[str]) -> list[str]:
    """Each party's latest unread rejects, Logouts and lost lines, unless they are `shown`."""
    causes = [
        f"{party.name} got {received}{received.rejected_tag_note}"
        for party in context.parties.values()
        for received in reversed(list(islice(party.unread.newest_first([REFUSALS]), MAX_PER_KIND)))
        if not any(str(received) in line for line in shown)
    ]
    lost = map(str, context.deliveries.find_lost()[:MAX_PER_KIND])
    return causes + [line for line in lost if line not in shown]
