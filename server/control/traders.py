"""An operator's actions on the simulated traders."""

from bumpex.server.control.operation import Action

ACTIONS: tuple[Action, ...] = ()
