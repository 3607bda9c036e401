"""Work that yields now and then, so that it can be run a little at a time."""

from collections.abc import Generator

type Incremental[T] = Generator[None, None, T]


def run_to_completion[T](work: Incremental[T]) -> T:
    """Runs the work without pausing, for callers that hold up no event loop."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: T = end.value
            return result
