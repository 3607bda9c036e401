"""Work that can wait, done in short steps while nothing in the delay is about to come due."""

from collections.abc import Callable

IdleStep = Callable[[], bool]
"""Does a little, and says whether there is more. It sends nothing and gives the engine nothing."""


class IdleTasks:
    """Under a flood there is none, so each job bounds its own backlog by working it off at once."""

    def __init__(self) -> None:
        self.pending: dict[IdleStep, int] = {}

    def add(self, step: IdleStep, cost_ns: int) -> None:
        """`takes_ns` is about the longest that one step takes. Asking twice is asking once."""
        self.pending[step] = cost_ns

    def run_one(self, free_ns: int) -> None:
        """Takes one step that fits, if any does. The jobs take turns."""
        for step, cost_ns in self.pending.items():
            if cost_ns < free_ns:
                del self.pending[step]
                if step():
                    self.pending[step] = cost_ns
                return
