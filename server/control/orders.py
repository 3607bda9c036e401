"""An operator's actions on members' orders."""

from bumpex.server.control.operation import Action

ACTIONS: tuple[Action, ...] = ()
