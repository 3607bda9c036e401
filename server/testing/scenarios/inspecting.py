"""Checks how the exchange stands: a symbol's book and state, or what any GET route shows."""

import json
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from bumpex.config.fields import plain_key, suggestion
from bumpex.server.testing.reports.results import Difference
from bumpex.server.testing.scenarios.checking import Lookup
from bumpex.server.testing.scenarios.comparing import differences
from bumpex.server.testing.scenarios.expectations import ExpectMarket, ExpectShown
from bumpex.server.testing.scenarios.failure import Unmet
from bumpex.server.testing.scenarios.observed import word, words
from bumpex.server.testing.scenarios.stage import Stage
from bumpex.server.testing.scenarios.variables import dig
from bumpex.server.testing.scenarios.venue import BadStep

MOST_CHARACTERS = 2_000


def check_market(stage: Stage, expect: ExpectMarket) -> Lookup:
    stage.venue.settle()
    wanted = expect.wanted()
    actual = {view: stage.venue.show(expect.symbol or "", view) for view in wanted}
    if "queue" in actual:
        queue = actual["queue"]
        actual["queue"] = {side: [_named(stage, each) for each in queue[side]] for side in queue}
    if missed := differences(wanted, actual):
        shown = (words({view: {key: actual[view][key] for key in wanted[view]}}) for view in missed)
        raise Unmet(shown, list(_differences("", wanted, actual)))
    return partial(dig, actual)


def check_route(stage: Stage, expect: ExpectShown) -> Lookup:
    stage.venue.settle()
    answer = stage.venue.get(expect.get)
    actual = _with_plain_keys(answer)
    _check_keys(expect.shows, actual)
    if expect.shows is not None and (found := list(_differences("", expect.shows, actual))):
        raise Unmet(found, found)
    if expect.contains is not None and not _contains(actual, expect.contains):
        raise Unmet([word(answer)[:MOST_CHARACTERS]])
    return partial(dig, actual)


def _contains(actual: Any, part: Any) -> bool:
    if isinstance(actual, list):
        _check_keys([part], actual)
        return any(not differences({"": part}, {"": each}) for each in actual)
    if isinstance(actual, Mapping) and isinstance(part, Mapping):
        _check_keys(dict.fromkeys(part), actual)
        return all(_contains(actual[key], value) for key, value in part.items())
    return str(part) in (actual if isinstance(actual, str) else json.dumps(actual))


def _check_keys(wanted: Any, actual: Any) -> None:
    """A key that the answer lacks is misspelt, and `null` must not let it pass."""
    if isinstance(wanted, list) and isinstance(actual, list):
        for pair in zip(wanted, actual, strict=False):
            _check_keys(*pair)
    elif isinstance(wanted, Mapping) and isinstance(actual, Mapping) and actual:
        for key, value in wanted.items():
            if key not in actual:
                raise BadStep(f"the answer has no key {key!r}; {suggestion(key, list(actual))}")
            _check_keys(value, actual[key])


def _differences(path: str, wanted: Any, actual: Any) -> Iterator[Difference]:
    if isinstance(wanted, Mapping) and isinstance(actual, Mapping):
        for key in differences(wanted, actual):
            yield from _differences(f"{path}.{key}", wanted[key], actual.get(key))
    elif differences({"": wanted}, {"": actual}) or path:
        name = path.lstrip(".") or "the answer"
        yield Difference(None, name, word(wanted), word(actual)[:MOST_CHARACTERS])


def _with_plain_keys(data: Any) -> Any:
    """A scenario's keys have lost their letter case, so the answer's must too."""
    if isinstance(data, Mapping):
        return {plain_key(key): _with_plain_keys(value) for key, value in data.items()}
    return [_with_plain_keys(each) for each in data] if isinstance(data, list) else data


def _named(stage: Stage, entry: dict[str, Any]) -> dict[str, Any]:
    party, cl_ord_id = stage.parties.get(entry.pop("session")), entry.pop("cl_ord_id")
    known = party.orders.get(cl_ord_id) if party else None
    return {"id": known.name if known else cl_ord_id or "simulated", **entry}
