"""The steps that are neither an order, an expectation nor one of the API's actions."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from bumpex.config.fields import Date, Duration, Strict, TimeOfDay, Whole
from bumpex.config.fix import Password
from bumpex.server.control import operations
from bumpex.server.control.values import Tags, Text
from bumpex.server.testing.scenarios.fix_text import Pairs, parse_pairs

RECONNECT_NS = 500_000_000


def _parses(text: str) -> str:
    parse_pairs(text)
    return text


FixText = Annotated[str, AfterValidator(_parses)]
Seconds = Annotated[Whole, Field(ge=0, le=86_400)]


def _never(value: object) -> object:
    return None if str(value).lower() in ("never", "false", "no", "off") else value


class PartyOptions(Strict):
    external: bool = Field(
        default=False, description="With --connect, the firm's own client plays it"
    )
    fix: Literal["4.2", "4.4"] | None = None
    password: Password | None = None
    heartbeat: Seconds | None = Field(default=None, description="HeartBtInt: 0, or 30 in pillar")
    recover: bool = Field(
        default=True, description="False: it sends nothing but what the steps say"
    )
    reconnect: Annotated[Duration | None, BeforeValidator(_never)] = Field(
        default=RECONNECT_NS,
        description="How soon it logs on again after losing the line, or never",
    )


class Wait(Strict):
    """Lets time pass: 350us, 1.5ms, 15s, 5m, 1h."""

    wait: Duration


class At(Strict):
    """Lets time pass until the market clock shows this."""

    time: TimeOfDay
    date: Date | None = None


class Reset(Strict):
    """Goes back to how the scenario started. Captured values stay."""


class Bust(operations.BustTrade):
    """Busts a trade. It may also name an order, for its latest fill."""

    by: Text | None = None
    id: Text | None = None


class LogOn(Strict):
    """Connects afresh and sends a Logon. The sequence numbers carry on, unless it resets them."""

    by: Text
    reset: bool | None = None
    heartbeat: Seconds | None = None
    password: Password | None = None
    tags: Tags = {}


class LogOff(Strict):
    """Sends a Logout, and hangs up once it is answered."""

    by: Text
    text: Text | None = None


class Disconnect(Strict):
    """Hangs up without a Logout."""

    by: Text


class Send(Strict):
    """Sends any message. `fix` and `tags` get the header that they lack; `raw` gets nothing."""

    by: Text
    fix: FixText | None = None
    tags: Tags = {}
    raw: str | None = None

    def pairs(self) -> Pairs:
        """BodyLength and CheckSum of a pasted message are stale, so only `tags` sets them."""
        written = parse_pairs(self.fix) if self.fix else []
        kept = [pair for pair in written if pair[0] not in (9, 10, *self.tags)]
        return kept + [(tag, value) for tag, value in self.tags.items() if value is not None]

    @model_validator(mode="after")
    def _is_one_message(self) -> Self:
        if self.raw is not None:
            if self.fix or self.tags:
                raise ValueError("raw goes as it is written, so it takes no fix and no tags")
        elif 35 not in dict(self.pairs()):
            raise ValueError("give fix or tags with a MsgType, as in fix: 35=1|112=hello; or raw")
        return self
