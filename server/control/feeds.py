"""An operator's actions on the feeds."""

from bumpex.server.control.operation import Action

ACTIONS: tuple[Action, ...] = ()
