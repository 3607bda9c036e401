"""The settings of the order audit trail."""

from typing import Annotated

from pydantic import Field

from bumpex.config.field_types import Integer, StrictModel


class HistorySettings(StrictModel):
    enabled: bool = True
    max_mb: Annotated[Integer, Field(ge=1, le=4096)] = 128
