"""An operator's actions on the FIX sessions."""

from bumpex.server.control.operation import Action

ACTIONS: tuple[Action, ...] = ()
