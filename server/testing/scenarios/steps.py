"""Party options, and the steps other than orders, expectations and control API actions."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from bumpex.config.field_types import Date, Duration, Integer, StrictModel, TimeOfDay
from bumpex.config.fix import Password
from bumpex.initiator import VersionName
from bumpex.server.control import trade_operations
from bumpex.server.control.order_fields import Tags, TagText
from bumpex.server.testing.scenarios.tag_value import FixPairs, normalize_separators, parse_pairs

RECONNECT_NS = 500_000_000


def _check_fix_text(text: str) -> str:
    parse_pairs(text)
    return text


FixText = Annotated[str, AfterValidator(_check_fix_text)]
Seconds = Annotated[Integer, Field(ge=0, le=86_400)]


def _parse_never(value: object) -> object:
    return None if str(value).lower() in ("never", "false", "no", "off") else value


def _lower_case(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


class PartyOptions(StrictModel):
    external: bool = Field(
        default=False, description="With --connect, the firm's own client plays it"
    )
    fix: VersionName | None = None
    password: Password | None = None
    heartbeat: Seconds | None = Field(default=None, description="HeartBtInt: 0, or 30 in pillar")
    recover: bool = Field(
        default=True, description="False: it sends nothing but what the steps say"
    )
    reconnect: Annotated[Duration | None, BeforeValidator(_parse_never)] = Field(
        default=RECONNECT_NS,
        description="How soon it logs on again after losing the line, or never",
    )


class WaitStep(StrictModel):
    """Lets time pass: 350us, 1.5ms, 15s, 5m, 1h."""

    wait: Duration


class AtStep(StrictModel):
    """Lets time pass until the market clock shows this."""

    time: TimeOfDay
    date: Date | None = None


class ResetStep(StrictModel):
    """Goes back to how the scenario started. Captured values stay."""


class OptionalStep(StrictModel):
    """The key that lets an action be refused, or a message be lost."""

    optional: bool


class LatestFillReference(StrictModel):
    """Names a trade by an order, for that order's latest fill."""

    by: TagText | None = None
    id: TagText | None = None

    @model_validator(mode="after")
    def _check_one_trade(self) -> Self:
        if self.id is not None and self.model_fields_set & {"trade_id", "exec_id"}:
            raise ValueError("give one of id, trade_id and exec_id")
        return self


class BustStep(trade_operations.BustTrade, LatestFillReference):
    """Busts a trade. It may also name an order, for its latest fill."""


class CorrectStep(trade_operations.CorrectTrade, LatestFillReference):
    """Gives a trade a new price or fewer shares. It may also name an order, for its latest fill."""


class LogonStep(StrictModel):
    """Connects afresh and sends a Logon. The sequence numbers carry on, unless it resets them."""

    by: TagText
    reset: bool | None = None
    heartbeat: Seconds | None = None
    password: Password | None = None
    tags: Tags = {}


class LogoutStep(StrictModel):
    """Sends a Logout, and hangs up once it is answered."""

    by: TagText
    text: TagText | None = None


class DisconnectStep(StrictModel):
    """Hangs up without a Logout."""

    by: TagText


class SendStep(StrictModel):
    """Sends any message. `fix` and `tags` get the header that they lack; `raw` gets nothing."""

    by: TagText
    fix: FixText | None = None
    tags: Tags = {}
    raw: str | None = None
    encoding: Annotated[Literal["utf-8", "latin-1"], BeforeValidator(_lower_case)] = Field(
        default="utf-8", description="With latin-1, each character goes as one byte"
    )

    def pairs(self) -> FixPairs:
        """Merges `fix` and `tags`. A pasted BodyLength or CheckSum is stale, so it is dropped."""
        written = parse_pairs(self.fix) if self.fix else []
        retained = [pair for pair in written if pair[0] not in (9, 10, *self.tags)]
        return retained + [(tag, value) for tag, value in self.tags.items() if value is not None]

    @model_validator(mode="after")
    def _check_one_message(self) -> Self:
        if self.raw is not None:
            if self.fix or self.tags:
                raise ValueError("raw goes as it is written, so it takes no fix and no tags")
        elif 35 not in dict(self.pairs()):
            raise ValueError("give fix or tags with a MsgType, as in fix: 35=1|112=hello; or raw")
        if self.encoding == "latin-1":
            texts = [normalize_separators(self.raw or ""), *(value for _, value in self.pairs())]
            if (highest := max("".join(texts), default="")) > "\xff":
                raise ValueError(f"encoding: latin-1 has no {highest!r}")
        return self
