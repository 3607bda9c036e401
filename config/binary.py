"""The settings of the binary gateway. Its sessions are among the `sessions`."""

from pydantic import Field

from bumpex.config.field_types import Integer, StrictModel

BINARY_VENUE = "XASE"
"""Only NYSE American has the binary gateway."""
DEFAULT_BINARY_PORT = 9870


class BinarySettings(StrictModel):
    login_timeout_s: Integer = Field(default=5, ge=1, le=86_400)
    """How long a new connection has to log in."""
    heartbeat_timeout_s: Integer = Field(default=5, ge=0, le=86_400)
    """How long a firm may be silent. With 0 it is never dropped, which suits a debugger."""
