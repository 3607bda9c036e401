"""Every action. Each is both a route of the API and a step of a scenario."""

from bumpex.server.control import feeds, market_operations, orders, sessions, traders

ACTIONS = {
    action.step: action
    for module in (market_operations, sessions, orders, feeds, traders)
    for action in module.ACTIONS
}
