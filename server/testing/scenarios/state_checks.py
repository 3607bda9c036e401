"""Checks the exchange's state: a symbol's book and status, or the response of any GET route."""

import json
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from bumpex.config.field_types import normalize_key, suggest_choice
from bumpex.server.testing.reports.results import Difference
from bumpex.server.testing.scenarios.comparison import mismatched_keys
from bumpex.server.testing.scenarios.context import ScenarioContext
from bumpex.server.testing.scenarios.expectations import ExpectMarket, ExpectRoute
from bumpex.server.testing.scenarios.failure import ExpectationFailed
from bumpex.server.testing.scenarios.message_checker import CaptureLookup
from bumpex.server.testing.scenarios.received_message import format_mapping, format_value
from bumpex.server.testing.scenarios.variables import value_at_path
from bumpex.server.testing.scenarios.venue import BadStep

MAX_SHOWN_CHARS = 2_000


def check_market(context: ScenarioContext, expect: ExpectMarket) -> CaptureLookup:
    context.venue.drain_delay()
    expected = expect.expected_values()
    actual = {view: context.venue.symbol_view(expect.symbol or "", view) for view in expected}
    if "queue" in actual:
        queue = actual["queue"]
        actual["queue"] = {
            side: [_with_order_name(context, each) for each in queue[side]] for side in queue
        }
    if mismatched := mismatched_keys(expected, actual):
        shown = (
            format_mapping({view: {key: actual[view][key] for key in expected[view]}})
            for view in mismatched
        )
        raise ExpectationFailed(shown, list(_nested_differences("", expected, actual)))
    return partial(value_at_path, actual)


def check_route(context: ScenarioContext, expect: ExpectRoute) -> CaptureLookup:
    context.venue.drain_delay()
    answer = context.venue.get(expect.get)
    actual = _normalize_keys(answer)
    _check_keys(expect.shows, actual)
    if expect.shows is not None and (found := list(_nested_differences("", expect.shows, actual))):
        raise ExpectationFailed(found, found)
    if expect.contains is not None and not _contains(actual, expect.contains):
        raise ExpectationFailed([format_value(answer)[:MAX_SHOWN_CHARS]])
    return partial(value_at_path, actual)


def _contains(actual: Any, part: Any) -> bool:
    if isinstance(actual, list):
        _check_keys([part], actual)
        return any(not mismatched_keys({"": part}, {"": each}) for each in actual)
    if isinstance(actual, Mapping) and isinstance(part, Mapping):
        _check_keys(dict.fromkeys(part), actual)
        return all(_contains(actual[key], value) for key, value in part.items())
    return str(part) in (actual if isinstance(actual, str) else json.dumps(actual))


def _check_keys(expected: Any, actual: Any) -> None:
    """Rejects a key that the response lacks, so that a misspelt key cannot match `null`."""
    if isinstance(expected, list) and isinstance(actual, list):
        for pair in zip(expected, actual, strict=False):
            _check_keys(*pair)
    elif isinstance(expected, Mapping) and isinstance(actual, Mapping) and actual:
        for key, value in expected.items():
            if key not in actual:
                raise BadStep(f"the answer has no key {key!r}; {suggest_choice(key, list(actual))}")
            _check_keys(value, actual[key])


def _nested_differences(path: str, expected: Any, actual: Any) -> Iterator[Difference]:
    if isinstance(expected, Mapping) and isinstance(actual, Mapping):
        for key in mismatched_keys(expected, actual):
            yield from _nested_differences(f"{path}.{key}", expected[key], actual.get(key))
    elif mismatched_keys({"": expected}, {"": actual}) or path:
        name = path.lstrip(".") or "the answer"
        yield Difference(None, name, format_value(expected), format_value(actual)[:MAX_SHOWN_CHARS])


def _normalize_keys(data: Any) -> Any:
    """Normalizes a response's keys in the same way as a scenario's, so that they compare equal."""
    if isinstance(data, Mapping):
        return {normalize_key(key): _normalize_keys(value) for key, value in data.items()}
    return [_normalize_keys(each) for each in data] if isinstance(data, list) else data


def _with_order_name(context: ScenarioContext, entry: dict[str, Any]) -> dict[str, Any]:
    party, cl_ord_id = context.parties.get(entry.pop("session")), entry.pop("cl_ord_id")
    order = party.orders.get(cl_ord_id) if party else None
    return {"id": order.name if order else cl_ord_id or "simulated", **entry}
