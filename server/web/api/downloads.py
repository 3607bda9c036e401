"""Sends a file that may be large."""

import asyncio
from collections.abc import AsyncIterator, Generator
from contextlib import closing

from fastapi.responses import StreamingResponse


class Download(StreamingResponse):
    """It takes the first piece at once, which opens the file before a reset can remove it."""

    def __init__(self, name: str, pieces: Generator[bytes, None, None], status_code: int = 200):
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        super().__init__(_in_turns(next(pieces, b""), pieces), status_code, headers)


class CsvDownload(Download):
    media_type = "text/csv"


class TextDownload(Download):
    media_type = "text/plain"


async def _in_turns(first: bytes, rest: Generator[bytes, None, None]) -> AsyncIterator[bytes]:
    """Lets the delay line run between pieces, which a fast reader would not."""
    with closing(rest):
        yield first
        for piece in rest:
            yield piece
            await asyncio.sleep(0)
