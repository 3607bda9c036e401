"""Every operator action, by step name. Each is both an API route and a scenario step."""

from bumpex.server.control import feeds, market_operations, orders, sessions, traders

ACTIONS = {
    action.step: action
    for module in (market_operations, sessions, orders, feeds, traders)
    for action in module.ACTIONS
}
