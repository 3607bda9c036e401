"""A scenario's heading: the top-level keys of its file, and the settings that they override."""

import datetime as dt
from typing import Annotated, Any

from pydantic import Field

from bumpex.config.field_types import Date, Integer, OneOrMore, StrictModel
from bumpex.initiator import VersionName
from bumpex.server.control.order_fields import TagText
from bumpex.server.testing.scenarios.steps import PartyOptions

FORMAT_VERSION = 1
LAUNCH_DAY = dt.date(2017, 7, 24)


class ScenarioHeading(StrictModel):
    version: Integer = FORMAT_VERSION
    name: str | None = None
    description: str | None = None
    include: Annotated[list[TagText], OneOrMore] = Field(
        default=[], description="Files whose heading and steps come first"
    )
    setup: bool = Field(
        default=False, description="It is only for including, so a folder's run omits it"
    )
    symbol: TagText | None = Field(default=None, description="For every step that names none")
    start: str = Field(
        default="10:00:00", description="Where the market clock starts, in Eastern time"
    )
    date: Date = LAUNCH_DAY
    profile: str | None = None
    delay_us: Integer | None = None
    symbols: list[Any] | str | None = Field(default=None, description="A list, or a CSV file")
    config: dict[str, Any] = Field(
        default={}, description="Any other settings, as in a config file"
    )
    fix: VersionName = "4.2"
    parties: dict[str, PartyOptions] = {}
    variables: dict[str, str] = Field(default={}, description="Steps write ${NAME}")
    strict: bool = Field(
        default=False, description="Fail on any report but `new` that no step expects"
    )
    ignore_tags: list[Integer] = Field(
        default=[], description="Left out when a whole message is compared"
    )
    virtual_only: str | None = Field(
        default=None, description="Why --connect should skip this file"
    )
    streamed: bool = Field(
        default=False, description="The steps come last, and are read as they run, however many"
    )
    steps: list[Any] = []

    def settings_overrides(self) -> dict[str, Any]:
        """The exchange settings that have their own heading keys, outside `config`."""
        own = self.model_dump(include={"profile", "delay_us", "symbols", "date"}, exclude_none=True)
        return own | {"time": self.start}
