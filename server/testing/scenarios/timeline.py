"""The story of the order that a failed step was about."""

from bumpex.config.fields import Strict
from bumpex.server.audit.story import lines
from bumpex.server.testing.scenarios.expectations import ExpectFeed, ExpectReport
from bumpex.server.testing.scenarios.fix_text import parse_pairs
from bumpex.server.testing.scenarios.stage import Stage

MOST_LINES = 60


def timeline(stage: Stage, action: Strict) -> list[str]:
    name, to = _order_of(action)
    owners = [party for party in stage.parties.values() if name in party.orders]
    owner = next((party for party in owners if party.name.upper() == to), None)
    if name is None or not owners:
        return []
    owner = owner or owners[0]
    stories = stage.venue.stories(owner.orders[name].cl_ord_id, owner.name)
    told = lines(stories[0]) if stories else []
    if len(told) > MOST_LINES:
        half = MOST_LINES // 2
        told[half:-half] = [f"... {len(told) - 2 * half} more steps"]
    return told


def _order_of(action: Strict) -> tuple[str | None, str]:
    if isinstance(action, ExpectFeed):
        return action.order, ""
    if isinstance(action, ExpectReport):
        written = dict(parse_pairs(action.fix)).get(11) if action.fix else None
        return action.id or written, (action.to or "").upper()
    return None, ""
