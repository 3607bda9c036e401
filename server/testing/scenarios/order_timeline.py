"""The story of the order that a failed step was about."""

from bumpex.config.field_types import StrictModel
from bumpex.server.audit.trail import format_trail
from bumpex.server.testing.scenarios.context import ScenarioContext
from bumpex.server.testing.scenarios.expectations import ExpectFeed, ExpectReport
from bumpex.server.testing.scenarios.fix_text import parse_pairs

MAX_TIMELINE_LINES = 60


def order_timeline(context: ScenarioContext, action: StrictModel) -> list[str]:
    name, to = _order_of(action)
    owners = [party for party in context.parties.values() if name in party.orders]
    owner = next((party for party in owners if party.name.upper() == to), None)
    if name is None or not owners:
        return []
    owner = owner or owners[0]
    audit_trails = context.venue.audit_trails(owner.orders[name].cl_ord_id, owner.name)
    shown = format_trail(audit_trails[0]) if audit_trails else []
    if len(shown) > MAX_TIMELINE_LINES:
        half = MAX_TIMELINE_LINES // 2
        shown[half:-half] = [f"... {len(shown) - 2 * half} more steps"]
    return shown


def _order_of(action: StrictModel) -> tuple[str | None, str]:
    if isinstance(action, ExpectFeed):
        return action.order, ""
    if isinstance(action, ExpectReport):
        written = dict(parse_pairs(action.fix)).get(11) if action.fix else None
        return action.id or written, (action.to or "").upper()
    return None, ""
