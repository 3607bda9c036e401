"""What an `expect` step can ask for: a report, a feed message, a book or a GET route."""

import re
from difflib import get_close_matches
from typing import Annotated, Any, Self, get_args

from pydantic import BeforeValidator, Field, field_validator, model_validator

from bumpex.config.field_types import (
    NS_PER_S,
    CaseInsensitive,
    Duration,
    Integer,
    StrictModel,
    Symbol,
    normalize_key,
    suggest_choice,
    unknown_key_error,
)
from bumpex.config.validation_errors import MAX_PROBLEMS
from bumpex.server.control.order_fields import Tags, TagText
from bumpex.server.control.views import AuctionState, SymbolState
from bumpex.server.testing.scenarios.feed_queues import FEEDS, message_types
from bumpex.server.testing.scenarios.received_message import REPORT_TAGS
from bumpex.server.testing.scenarios.steps import FixText
from bumpex.vocabulary import ADMIN_STATUSES, SYNONYMS, WORDS

DecimalText = Annotated[str, Field(pattern=r"^(\d+\.?\d*|\.\d+)$")]
_CaptureKey = Annotated[TagText, Field(max_length=1_000)]


def _check_known_keys(values: dict[str, Any], known: list[str]) -> None:
    for key in values:
        if key not in known:
            raise unknown_key_error(key, suggest_choice(key, known))


class ExpectStep(StrictModel):
    capture: dict[Annotated[str, Field(pattern=r"^\w+$")], _CaptureKey] = Field(
        default={}, description="NAME: a key or a tag. Later steps write ${NAME}"
    )


class ExpectMessage(ExpectStep):
    """Base for steps that expect a message, which may have arrived before the step runs."""

    after: Duration | None = None
    within: Duration = NS_PER_S
    nothing: bool = False

    def expected_values(self) -> dict[str, Any]:
        names = [name for name in type(self).model_fields if name in self.model_fields_set]
        return {name: getattr(self, name) for name in names if name not in _UNCOMPARED_KEYS}

    @model_validator(mode="after")
    def _check_nothing_option(self) -> Self:
        if self.nothing and (self.capture or self.after is not None):
            raise ValueError(
                "nothing takes no capture and no after; within says how long to listen"
            )
        return self


_UNCOMPARED_KEYS = (
    *ExpectMessage.model_fields,
    "to",
    "id",
    "feed",
    "order",
    "values",
    "fix",
    "ignore_tags",
)

_CAPTURABLE_KEYS = ["status", "reason", "routed_to", *REPORT_TAGS]


class ExpectReport(ExpectMessage):
    """A FIX message to a party, or the end of its connection."""

    to: TagText | None = None
    id: TagText | None = None
    status: str | None = None
    last_qty: DecimalText | None = None
    last_px: DecimalText | None = None
    cum_qty: DecimalText | None = None
    leaves_qty: DecimalText | None = None
    avg_px: DecimalText | None = None
    qty: DecimalText | None = None
    price: DecimalText | None = None
    order_id: TagText | None = None
    cl_ord_id: TagText | None = None
    orig_cl_ord_id: TagText | None = None
    reason: Annotated[Integer, BeforeValidator(lambda code: str(code).lstrip("Rr"))] | None = None
    text: TagText | None = None
    routed_to: TagText | None = None
    tags: Tags = {}
    entries: list[Tags] | None = Field(
        default=None, description="Tags of each entry of market data or a security list, in order"
    )
    fix: FixText | None = Field(
        default=None, description="The whole message, but for times and ids"
    )
    ignore_tags: list[Integer] = Field(default=[], description="Left out when fix is compared")

    @property
    def is_session_level(self) -> bool:
        return self.status in ADMIN_STATUSES or (
            self.status is None and self.tags.get(35) in tuple("A0124")
        )

    @model_validator(mode="after")
    def _check_capture_and_fix(self) -> Self:
        keys = [normalize_key(key) for key in self.capture.values() if not key.isdecimal()]
        if unknown := [key for key in keys if key not in _CAPTURABLE_KEYS]:
            hint = suggest_choice(unknown[0], _CAPTURABLE_KEYS)
            raise ValueError(f"capture: {unknown[0]!r} is neither a key nor a tag number; {hint}")
        if self.ignore_tags and self.fix is None:
            raise ValueError("ignore_tags goes with fix")
        if self.fix is not None and (self.nothing or self.expected_values()):
            raise ValueError("fix is the whole message, so it takes no other keys to compare")
        return self

    @field_validator("status")
    @classmethod
    def _normalize_status(cls, written: str) -> str:
        word = normalize_key(written).replace(" ", "_")
        if SYNONYMS.get(word, word) not in WORDS:
            raise ValueError(f"{written!r} is not a status; {suggest_choice(word, list(WORDS))}")
        return SYNONYMS.get(word, word)


class ExpectFeed(ExpectMessage):
    """A message of a feed."""

    feed: Annotated[str, CaseInsensitive]
    type: Annotated[str, CaseInsensitive] | None = None
    order: TagText | None = None
    values: dict[str, Any] = {}

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        """Checks the keys against the feed's message type, and collects them in `values`."""
        if "feed" not in data:
            _check_known_keys(dict.fromkeys(get_close_matches("feed", data, n=1)), ["feed"])
        feed = normalize_key(data.get("feed"))
        if feed not in FEEDS:
            raise ValueError(f"feed: {feed!r} is not a feed; {suggest_choice(feed, FEEDS)}")
        types = message_types(feed)
        type_name = normalize_key(data["type"]).replace(" ", "_") if "type" in data else None
        if type_name is not None and type_name not in types:
            hint = suggest_choice(type_name, list(types))
            raise ValueError(f"type: {data['type']!r} is not on this feed; {hint}")
        keys = (
            types[type_name]
            if type_name
            else sorted({key for each in types.values() for key in each})
        )
        own = [name for name in cls.model_fields if name != "values"]
        _check_known_keys(data, [*own, *keys])
        if isinstance(data.get("capture"), dict):
            _check_known_keys(
                dict.fromkeys(map(normalize_key, data["capture"].values())), ["type", *keys]
            )
        values = {key: value for key, value in data.items() if key not in own}
        return {key: data[key] for key in own if key in data} | {"values": values}

    def expected_values(self) -> dict[str, Any]:
        return super().expected_values() | self.values


def _parse_level(value: Any) -> Any:
    match = re.fullmatch(r" *(\S+) *@ *(\S+) *", value) if isinstance(value, str) else None
    return value if match is None else {"qty": match[1], "price": match[2]}


class ExpectedLevel(StrictModel):
    price: DecimalText
    qty: DecimalText


class ExpectedBook(StrictModel):
    bids: list[Annotated[ExpectedLevel, BeforeValidator(_parse_level)]] | None = None
    asks: list[Annotated[ExpectedLevel, BeforeValidator(_parse_level)]] | None = None


class ExpectedQueueEntry(StrictModel):
    id: TagText
    qty: DecimalText | None = None
    working: DecimalText | None = None
    display: DecimalText | None = None
    category: Integer | None = None


QueueEntryOrId = Annotated[
    ExpectedQueueEntry, BeforeValidator(lambda v: {"id": v} if isinstance(v, str) else v)
]


class ExpectedQueue(StrictModel):
    bids: list[QueueEntryOrId] | None = None
    asks: list[QueueEntryOrId] | None = None


class ExpectMarket(ExpectStep):
    """How one symbol stands once the delay is empty."""

    symbol: Symbol | None = None
    book: ExpectedBook | None = None
    queue: ExpectedQueue | None = None
    state: dict[str, str | None] | None = None
    auction: dict[str, str | None] | None = None

    @field_validator("auction")
    @classmethod
    def _check_auction_keys(cls, auction: dict[str, str | None]) -> dict[str, str | None]:
        _check_known_keys(auction or {}, list(AuctionState.model_fields))
        return auction

    @field_validator("state")
    @classmethod
    def _check_state_keys(cls, state: dict[str, str | None]) -> dict[str, str | None]:
        _check_known_keys(state or {}, list(SymbolState.model_fields))
        return state

    def expected_values(self) -> dict[str, Any]:
        return self.model_dump(exclude_unset=True, exclude={"symbol", "capture"})

    @model_validator(mode="after")
    def _check_not_empty(self) -> Self:
        for name, value in self.expected_values().items():
            if not value:
                raise ValueError(f"{name} names nothing to check; for no orders, write bids: []")
        return self


class ExpectRoute(ExpectStep):
    """What a GET route of the control API shows, once the delay is empty."""

    get: Annotated[str, Field(pattern=r"^/[!-~]*$")]
    shows: Any = Field(default=None, description="The keys to compare, or the whole of a list")
    contains: Any = Field(default=None, description="One item of a list, or part of a text")

    @model_validator(mode="after")
    def _check_not_empty(self) -> Self:
        if self.shows in (None, {}) and self.contains in (None, {}, "") and not self.capture:
            raise ValueError("get names nothing to check; add shows, contains or capture")
        return self


Expectation = ExpectReport | ExpectFeed | ExpectMarket | ExpectRoute
_KNOWN_KEYS = {key for model in get_args(Expectation) for key in model.model_fields}


def expectation_model(data: Any) -> type[StrictModel]:
    """Picks the model by its keys. A misspelt key counts as its closest match, for the hint."""
    written = data if isinstance(data, dict) else {}
    keys = [key for key in written if key in _KNOWN_KEYS]
    for key in [] if "feed" in keys else sorted(written.keys() - keys)[:MAX_PROBLEMS]:
        keys += get_close_matches(key, _KNOWN_KEYS, n=1, cutoff=0.75)
    if "feed" in keys:
        return ExpectFeed
    if "id" in written or "to" in written:
        return ExpectMarket if {"book", "queue", "auction"} & set(written) else ExpectReport
    if {"get", "shows", "contains"} & set(keys):
        return ExpectRoute
    return ExpectMarket if {"book", "queue", "state", "auction"} & set(keys) else ExpectReport
