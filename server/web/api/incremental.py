"""Runs a long look-up on the event loop in slices, so that it does not hold up the delay line."""

import asyncio

from bumpex.server.core.incremental import Incremental


async def run_incremental[T](work: Incremental[T]) -> T:
    """Gives the event loop a turn after each slice."""
    while True:
        try:
            next(work)
        except StopIteration as end:
            result: T = end.value
            return result
        await asyncio.sleep(0)
