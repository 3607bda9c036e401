"""Writes a recording as a scenario, with the sessions and symbols that it needs."""

import re
from collections.abc import Sequence
from decimal import Decimal
from enum import StrEnum
from typing import Any

import yaml

from bumpex.config.field_types import NS_PER_US
from bumpex.config.loader import DEFAULT_PROFILE, load_profile
from bumpex.config.text_files import MAX_FILE_BYTES, InputFileError
from bumpex.server.market.calendar import date_of, format_market_time
from bumpex.server.testing.scenarios.heading import FORMAT_VERSION
from bumpex.server.testing.scenarios.live.message_poller import RecordedFixMessage
from bumpex.server.testing.scenarios.recording.counterparty import contra_orders
from bumpex.server.testing.scenarios.recording.event_filter import replayable_events
from bumpex.server.testing.scenarios.recording.events import (
    RecordedAction,
    RecordedEvent,
    SessionRecording,
)
from bumpex.server.testing.scenarios.recording.market_times import market_times
from bumpex.server.testing.scenarios.recording.step_writer import (
    NS_PER_MS,
    StepWriter,
    YamlMapping,
    is_time_sensitive,
)

PLACEHOLDER_PASSWORD = "not-recorded"
_PILLAR_REPORT_TAG = 20009
_SYMBOL = re.compile(r"[A-Z][A-Z0-9.-]{0,9}")
_PRICE = re.compile(r"(?=.*[1-9])\d{1,5}(\.\d*)?")


class ReplayMarket(StrEnum):
    """The liquidity that the replayed orders trade against."""

    EMPTY = "empty"
    DEFAULT = "default"
    COUNTERPARTY = "counterparty"


def scenario_text(recording: SessionRecording, name: str, market: ReplayMarket) -> str:
    events = list(replayable_events(recording.events))
    messages = [each for each in events if isinstance(each, RecordedFixMessage)]
    if not any(dict(each.pairs)[35] not in "A5" for each in messages if each.inbound):
        raise InputFileError("no client has sent an order, so there is nothing to replay")
    profile_name = recording.profile or DEFAULT_PROFILE
    profile = load_profile(profile_name)
    delay_us = profile["delay_us"] if recording.delay_us is None else recording.delay_us
    sessions = _session_settings(recording, messages)
    contra_party = next(
        f"BROKER{n}" for n in (4, 3, 2, 1, *range(5, 2_000)) if f"BROKER{n}" not in sessions
    )
    contra = contra_orders(events, contra_party) if market is ReplayMarket.COUNTERPARTY else {}
    sessions |= {contra_party: {"comp_id": contra_party}} if contra else {}

    times = market_times(events)
    first_ns = next(t for event, t in zip(events, times, strict=True) if is_time_sensitive(event))
    start_ns = first_ns // NS_PER_MS * NS_PER_MS
    pillar = {comp_id for comp_id, each in sessions.items() if each.get("dialect") == "pillar"}
    writer = StepWriter(start_ns, 2 * delay_us * NS_PER_US, pillar)
    writer.add_all(events, times, contra)

    config: YamlMapping = {"empty": False} if market is ReplayMarket.DEFAULT else {}
    dialects = {each["comp_id"]: each.get("dialect") == "pillar" for each in profile["sessions"]}
    if any(dialects.get(comp_id) != (comp_id in pillar) for comp_id in sessions):
        config["sessions"] = list(sessions.values())
    heading = {
        "version": FORMAT_VERSION,
        "name": name,
        "profile": None if profile_name == DEFAULT_PROFILE else profile_name,
        "delay_us": None if delay_us == profile["delay_us"] else delay_us,
        "date": str(date_of(start_ns)),
        "start": format_market_time(start_ns)[:12].removesuffix(".000"),
        "symbols": _symbol_settings(recording, events, profile["symbols"]),
        "config": config or None,
        "parties": {m.session: {"fix": "4.4"} for m in messages if (8, "FIX.4.4") in m.pairs}
        or None,
        "strict": not contra and not recording.is_truncated,
    }
    lines = [
        f"{key}: {_to_flow_yaml(value)}" for key, value in heading.items() if value is not None
    ]
    lines += ["steps:", *(f"  - {_to_flow_yaml(step)[1:-1]}" for step in writer.steps)]
    text = "\n".join(lines) + "\n"
    if len(text.encode()) > MAX_FILE_BYTES:
        raise InputFileError(
            f"the scenario would pass {MAX_FILE_BYTES >> 20} MiB; give a smaller --limit"
        )
    return text


def _to_flow_yaml(value: Any) -> str:
    """Dumps a value on one line, so that a difference's line number identifies one message."""
    text = yaml.dump(
        [value], Dumper=_DoubleQuoteDumper, default_flow_style=True, sort_keys=False, width=2**30
    )
    return text.strip()[1:-1]


class _DoubleQuoteDumper(yaml.SafeDumper):
    def choose_scalar_style(self) -> str:
        style = str(super().choose_scalar_style())
        return '"' if style == "'" else style  # Only double quotes can escape a line break.


def _session_settings(
    recording: SessionRecording, messages: Sequence[RecordedFixMessage]
) -> dict[str, YamlMapping]:
    sessions: dict[str, YamlMapping] = {}
    for name in dict.fromkeys(each.session for each in messages):
        own = [(each.inbound, dict(each.pairs)) for each in messages if each.session == name]
        session = sessions[name] = dict(recording.sessions.get(name, {"comp_id": name}))
        if name not in recording.sessions:
            if any(_PILLAR_REPORT_TAG in tags for _, tags in own):
                session["dialect"] = "pillar"
            requests = [tags for inbound, tags in own if inbound and tags[35] not in "A5"]
            if not requests and any(tags[35] == "8" for _, tags in own):
                session["drop_copy"] = {}
        if session.get("dialect") == "pillar":
            session["password"] = PLACEHOLDER_PASSWORD
    return sessions


def _symbol_settings(
    recording: SessionRecording,
    events: Sequence[RecordedEvent],
    profile_symbols: Sequence[YamlMapping],
) -> list[YamlMapping] | None:
    """Returns None if the profile's symbols suffice. A symbol with only rejects stays unlisted."""
    prices: dict[str, str | None] = {}
    for event in events:
        if isinstance(event, RecordedAction):
            prices.setdefault(str(event.values.get("symbol", "")).upper(), None)
        elif not event.inbound and (tags := dict(event.pairs)).get(150, "8") != "8":
            shown = (tags[tag] for tag in (31, 44) if _PRICE.fullmatch(tags.get(tag, "")))
            prices[tags.get(55, "")] = prices.get(tags.get(55, "")) or next(shown, None)
    listed, own = {each["symbol"]: each for each in profile_symbols}, {}
    for symbol in filter(_SYMBOL.fullmatch, prices):
        live, default = recording.symbols.get(symbol), listed.get(symbol)
        if live is not None and (
            default is None or _previous_close(default) != _previous_close(live)
        ):
            own[symbol] = live
        elif default is None and not recording.symbols:
            close = max(Decimal("0.01"), round(Decimal(prices[symbol] or 10), 2))
            own[symbol] = {"symbol": symbol, "previous_close": str(close)}
    from_profile = {symbol: listed[symbol] for symbol in prices if symbol in listed}
    return list((from_profile | own).values()) if own else None


def _previous_close(symbol: YamlMapping) -> Decimal:
    return Decimal(str(symbol["previous_close"]))
