"""Work that can wait, done in short steps while nothing in the delay is about to come due."""

from collections.abc import Callable

Step = Callable[[], bool]
"""Does a little, and says whether there is more. It sends nothing and gives the engine nothing."""


class SpareTime:
    """Under a flood there is none, so each job bounds its own backlog by working it off at once."""

    def __init__(self) -> None:
        self.jobs: dict[Step, int] = {}

    def want(self, step: Step, takes_ns: int) -> None:
        """`takes_ns` is about the longest that one step takes. Asking twice is asking once."""
        self.jobs[step] = takes_ns

    def use(self, free_ns: int) -> None:
        """Takes one step that fits, if any does. The jobs take turns."""
        for step, takes_ns in self.jobs.items():
            if takes_ns < free_ns:
                del self.jobs[step]
                if step():
                    self.jobs[step] = takes_ns
                return
