"""What an `expect` step can ask for: a report, a feed message, or the state of a book."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator, model_validator
from pydantic_core import PydanticCustomError

from bumpex.config.fields import NS_PER_S, Strict, Symbol, Whole, Word, plain_key, suggestion
from bumpex.feeds.reading import PLAIN_KEYS
from bumpex.server.control.views import AuctionState, SymbolState
from bumpex.server.scenarios.observed import STATUSES
from bumpex.server.scenarios.values import Duration, Tags, Text

SPELLINGS = {"canceled": "cancelled", "partial": "partially_filled", "done_for_day": "expired"}

Number = Annotated[str, Field(pattern=r"^(\d+\.?\d*|\.\d+)$")]


def _only_known(values: dict[str, Any], known: list[str]) -> None:
    for key in values:
        if key not in known:
            context = {"key": key, "hint": suggestion(key, known)}
            raise PydanticCustomError("bad_key", "unknown key '{key}'; {hint}", context)


class Awaited(Strict):
    """A message, which may already have come."""

    after: Duration | None = None
    within: Duration = NS_PER_S
    nothing: bool = False

    def wanted(self) -> dict[str, Any]:
        names = [name for name in type(self).model_fields if name in self.model_fields_set]
        return {name: getattr(self, name) for name in names if name not in _NOT_VALUES}


_NOT_VALUES = (*Awaited.model_fields, "to", "id", "feed", "order", "values")


class ExpectReport(Awaited):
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

    @field_validator("status")
    @classmethod
    def _known_status(cls, written: str) -> str:
        word = plain_key(written).replace(" ", "_")
        if SPELLINGS.get(word, word) not in STATUSES:
            raise ValueError(f"{written!r} is not a status; {suggestion(word, list(STATUSES))}")
        return SPELLINGS.get(word, word)


class ExpectFeed(Awaited):
    feed: Annotated[Literal["xdp", "cqs", "cts", "itch"], Word]
    type: Annotated[str, Word] | None = None
    order: Text | None = None
    values: dict[str, Any] = {}

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        """The other keys are those of the message's type."""
        types = PLAIN_KEYS.get(plain_key(data.get("feed")))
        if types is None:
            return {"feed": data.get("feed")}
        kind = plain_key(data["type"]).replace(" ", "_") if "type" in data else None
        if kind is not None and kind not in types:
            raise ValueError(
                f"type: {data['type']!r} is not on this feed; {suggestion(kind, list(types))}"
            )
        keys = types[kind] if kind else sorted({key for each in types.values() for key in each})
        own = [name for name in cls.model_fields if name != "values"]
        _only_known(data, [*own, *keys])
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


class ExpectMarket(Strict):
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
        return self.model_dump(exclude_unset=True, exclude={"symbol"})

    @model_validator(mode="after")
    def _asks_something(self) -> "ExpectMarket":
        for name, value in self.wanted().items():
            if not value:
                raise ValueError(f"{name} names nothing to check; for no orders, write bids: []")
        return self


def kind_of_expectation(data: Any) -> type[Strict]:
    keys = data if isinstance(data, dict) else {}
    if "feed" in keys:
        return ExpectFeed
    return ExpectMarket if {"book", "queue", "state", "auction"} & set(keys) else ExpectReport
