"""The API's error response, and the streamed responses for files that may be large."""

import asyncio
from collections.abc import AsyncIterator, Generator
from contextlib import closing

from fastapi.responses import JSONResponse, StreamingResponse
from pydantic import BaseModel


class Error(BaseModel):
    field: str
    error: str


def error_response(status: int, field: str, message: str) -> JSONResponse:
    # The text may quote a lone surrogate from the request, which UTF-8 cannot encode.
    field, message = (text.encode(errors="replace").decode() for text in (field[:200], message))
    return JSONResponse(Error(field=field, error=f"{field}: {message}").model_dump(), status)


class FileDownload(StreamingResponse):
    """Reads the first chunk at once, which opens the file before a reset can remove it."""

    def __init__(self, name: str, chunks: Generator[bytes], status_code: int = 200):
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        super().__init__(_stream_chunks(next(chunks, b""), chunks), status_code, headers)


class CsvDownload(FileDownload):
    media_type = "text/csv"


class TextDownload(FileDownload):
    media_type = "text/plain"


async def _stream_chunks(first: bytes, rest: Generator[bytes]) -> AsyncIterator[bytes]:
    """Yields to the event loop after each chunk, so that a fast download cannot stall trading."""
    with closing(rest):
        yield first
        for chunk in rest:
            yield chunk
            await asyncio.sleep(0)
