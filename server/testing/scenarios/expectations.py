"""What an `expect` step can ask for: a report, a feed message, a book or a GET route."""

import re
from difflib import get_close_matches
from typing import Annotated, Any, Self, get_args

from pydantic import BeforeValidator, Field, field_validator, model_validator

from bumpex.config.fields import (
    NS_PER_S,
    Duration,
    Strict,
    Symbol,
    Whole,
    Word,
    bad_key,
    plain_key,
    suggestion,
)
from bumpex.server.control.values import Tags, Text
from bumpex.server.control.views import AuctionState, SymbolState
from bumpex.server.testing.scenarios.feeds import FEEDS, types_of
from bumpex.server.testing.scenarios.observed import REPORT_TAGS, STATUSES, UPKEEP
from bumpex.server.testing.scenarios.steps import FixText

SPELLINGS = {"canceled": "cancelled", "partial": "partially_filled", "done_for_day": "expired"}
SPELLINGS |= {"logon": "logged_on", "logout": "logged_out", "disconnect": "disconnected"}

Number = Annotated[str, Field(pattern=r"^(\d+\.?\d*|\.\d+)$")]


def _only_known(values: dict[str, Any], known: list[str]) -> None:
    for key in values:
        if key not in known:
            raise bad_key(key, suggestion(key, known))


class Capturing(Strict):
    capture: dict[Annotated[str, Field(pattern=r"^\w+$")], Text] = Field(
        default={}, description="NAME: a key or a tag. Later steps write ${NAME}"
    )


class Awaited(Capturing):
    """A message, which may already have come."""

    after: Duration | None = None
    within: Duration = NS_PER_S
    nothing: bool = False

    def wanted(self) -> dict[str, Any]:
        names = [name for name in type(self).model_fields if name in self.model_fields_set]
        return {name: getattr(self, name) for name in names if name not in _NOT_VALUES}

    @model_validator(mode="after")
    def _can_be_met(self) -> Self:
        if self.nothing and (self.capture or self.after is not None):
            raise ValueError(
                "nothing takes no capture and no after; within says how long to listen"
            )
        return self


_NOT_VALUES = (*Awaited.model_fields, "to", "id", "feed", "order", "values", "fix")

_CAPTURED = ["status", "reason", "routed_to", *REPORT_TAGS]


class ExpectReport(Awaited):
    """A FIX message to a party, or the end of its connection."""

    to: Text | None = None
    id: Text | None = None
    status: str | None = None
    last_qty: Number | None = None
    last_px: Number | None = None
    cum_qty: Number | None = None
    leaves_qty: Number | None = None
    avg_px: Number | None = None
    qty: Number | None = None
    price: Number | None = None
    order_id: Text | None = None
    cl_ord_id: Text | None = None
    orig_cl_ord_id: Text | None = None
    reason: Annotated[Whole, BeforeValidator(lambda code: str(code).lstrip("Rr"))] | None = None
    text: Text | None = None
    routed_to: Text | None = None
    tags: Tags = {}
    fix: FixText | None = Field(
        default=None, description="The whole message, but for times and ids"
    )

    @property
    def asks_for_upkeep(self) -> bool:
        return self.status in UPKEEP or (
            self.status is None and self.tags.get(35) in tuple("A0124")
        )

    @model_validator(mode="after")
    def _captures_what_is_there(self) -> Self:
        keys = [plain_key(key) for key in self.capture.values() if not key.isdecimal()]
        if unknown := [key for key in keys if key not in _CAPTURED]:
            hint = suggestion(unknown[0], _CAPTURED)
            raise ValueError(f"capture: {unknown[0]!r} is neither a key nor a tag number; {hint}")
        if self.fix is not None and (self.nothing or self.wanted()):
            raise ValueError("fix is the whole message, so it takes no other keys to compare")
        return self

    @field_validator("status")
    @classmethod
    def _known_status(cls, written: str) -> str:
        word = plain_key(written).replace(" ", "_")
        if SPELLINGS.get(word, word) not in STATUSES:
            raise ValueError(f"{written!r} is not a status; {suggestion(word, list(STATUSES))}")
        return SPELLINGS.get(word, word)


class ExpectFeed(Awaited):
    """A message of a feed."""

    feed: Annotated[str, Word]
    type: Annotated[str, Word] | None = None
    order: Text | None = None
    values: dict[str, Any] = {}

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        """The other keys are those of the message's type."""
        if "feed" not in data:
            _only_known(dict.fromkeys(get_close_matches("feed", data, n=1)), ["feed"])
        feed = plain_key(data.get("feed"))
        if feed not in FEEDS:
            raise ValueError(f"feed: {feed!r} is not a feed; {suggestion(feed, FEEDS)}")
        types = types_of(feed)
        kind = plain_key(data["type"]).replace(" ", "_") if "type" in data else None
        if kind is not None and kind not in types:
            raise ValueError(
                f"type: {data['type']!r} is not on this feed; {suggestion(kind, list(types))}"
            )
        keys = types[kind] if kind else sorted({key for each in types.values() for key in each})
        own = [name for name in cls.model_fields if name != "values"]
        _only_known(data, [*own, *keys])
        if isinstance(data.get("capture"), dict):
            _only_known(dict.fromkeys(map(plain_key, data["capture"].values())), ["type", *keys])
        values = {key: value for key, value in data.items() if key not in own}
        return {key: data[key] for key in own if key in data} | {"values": values}

    def wanted(self) -> dict[str, Any]:
        return super().wanted() | self.values


def _level(value: Any) -> Any:
    match = re.fullmatch(r" *(\S+) *@ *(\S+) *", value) if isinstance(value, str) else None
    return value if match is None else {"qty": match[1], "price": match[2]}


class Level(Strict):
    price: Number
    qty: Number


class Levels(Strict):
    bids: list[Annotated[Level, BeforeValidator(_level)]] | None = None
    asks: list[Annotated[Level, BeforeValidator(_level)]] | None = None


class Ranked(Strict):
    id: Text
    qty: Number | None = None
    working: Number | None = None
    display: Number | None = None
    category: Whole | None = None


RankedOrId = Annotated[Ranked, BeforeValidator(lambda v: {"id": v} if isinstance(v, str) else v)]


class Ranking(Strict):
    bids: list[RankedOrId] | None = None
    asks: list[RankedOrId] | None = None


class ExpectMarket(Capturing):
    """How one symbol stands once the delay is empty."""

    symbol: Symbol | None = None
    book: Levels | None = None
    queue: Ranking | None = None
    state: dict[str, str | None] | None = None
    auction: dict[str, str | None] | None = None

    @field_validator("auction")
    @classmethod
    def _known_auction(cls, auction: dict[str, str | None]) -> dict[str, str | None]:
        _only_known(auction or {}, list(AuctionState.model_fields))
        return auction

    @field_validator("state")
    @classmethod
    def _known_state(cls, state: dict[str, str | None]) -> dict[str, str | None]:
        _only_known(state or {}, list(SymbolState.model_fields))
        return state

    def wanted(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True, exclude={"symbol", "capture"})

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        for name, value in self.wanted().items():
            if not value:
                raise ValueError(f"{name} names nothing to check; for no orders, write bids: []")
        return self


class ExpectShown(Capturing):
    """What a GET route of the control API shows, once the delay is empty."""

    get: Annotated[str, Field(pattern=r"^/[!-~]*$")]
    shows: Any = Field(default=None, description="The keys to compare, or the whole of a list")
    contains: Any = Field(default=None, description="One item of a list, or part of a text")

    @model_validator(mode="after")
    def _asks_something(self) -> Self:
        if self.shows in (None, {}) and self.contains in (None, {}) and not self.capture:
            raise ValueError("get names nothing to check; add shows, contains or capture")
        return self


Expectation = ExpectReport | ExpectFeed | ExpectMarket | ExpectShown


def kind_of_expectation(data: Any) -> type[Strict]:
    """A misspelt key counts as the one that it is nearest, so that the error suggests that."""
    known = [key for model in get_args(Expectation) for key in model.model_fields]
    written = data if isinstance(data, dict) else {}
    keys = [key for key in written if key in known]
    for key in written.keys() - keys:
        keys += get_close_matches(key, known, n=1, cutoff=0.75)
    if "feed" in keys:
        return ExpectFeed
    if "id" in written or "to" in written:
        return ExpectMarket if {"book", "queue", "auction"} & set(written) else ExpectReport
    if {"get", "shows", "contains"} & set(keys):
        return ExpectShown
    return ExpectMarket if {"book", "queue", "state", "auction"} & set(keys) else ExpectReport
