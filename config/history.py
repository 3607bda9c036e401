"""How much of each order's story is kept."""

from typing import Annotated

from pydantic import Field

from bumpex.config.fields import Strict, Whole


class HistorySettings(Strict):
    enabled: bool = True
    max_mb: Annotated[Whole, Field(ge=1, le=4096)] = 128
