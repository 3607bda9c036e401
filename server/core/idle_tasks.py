"""Work that can wait, done in short steps while nothing in the delay is about to come due."""

from collections.abc import Callable

IdleStep = Callable[[], bool]
"""Does one short step and returns whether more remain. It must not send or apply a command."""


class IdleTasks:
    """Under heavy load there is no idle time, so each task must also limit its own backlog."""

    def __init__(self) -> None:
        self.pending: dict[IdleStep, int] = {}

    def add(self, step: IdleStep, cost_ns: int) -> None:
        """`cost_ns` is about the longest that one step takes. A task is queued only once."""
        self.pending[step] = cost_ns

    def run_one(self, free_ns: int) -> None:
        """Runs one step that fits in `free_ns`, if there is one. The tasks take turns."""
        for step, cost_ns in self.pending.items():
            if cost_ns < free_ns:
                del self.pending[step]
                if step():
                    self.pending[step] = cost_ns
                return
