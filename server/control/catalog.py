"""Every action. Each is both a route of the API and a step of a scenario."""

from bumpex.server.control import feeds, operations, orders, sessions, traders

ACTIONS = {
    action.step: action
    for module in (operations, sessions, orders, feeds, traders)
    for action in module.ACTIONS
}
