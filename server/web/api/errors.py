"""The one shape of an error."""

from fastapi.responses import JSONResponse
from pydantic import BaseModel


class Error(BaseModel):
    field: str
    error: str


def error_response(status: int, field: str, message: str) -> JSONResponse:
    # A lone surrogate from the request could not be encoded.
    field, message = (text.encode(errors="replace").decode() for text in (field[:200], message))
    return JSONResponse(Error(field=field, error=f"{field}: {message}").model_dump(), status)
