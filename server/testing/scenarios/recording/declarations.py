"""The sessions and symbols that a recording's heading declares."""

from collections.abc import Sequence
from decimal import Decimal

from pydantic import TypeAdapter, ValidationError

from bumpex.config.field_types import Symbol
from bumpex.engine.symbology import ListedNames
from bumpex.gateway.dictionary.loader import pillar_dictionary, standard_dictionary_of
from bumpex.gateway.dictionary.model import DataDictionary, layout_tags
from bumpex.gateway.dictionary.versions import VERSIONS
from bumpex.initiator import begin_string
from bumpex.server.testing.scenarios.recording.events import YamlMapping
from bumpex.server.testing.scenarios.recording.survey import RecordingSurvey, SessionFacts

PLACEHOLDER_PASSWORD = "not-recorded"
_DEFAULT_CLOSE = "10"
_SYMBOL = TypeAdapter[str](Symbol)


def session_settings(
    survey: RecordingSurvey, profile_sessions: Sequence[YamlMapping], is_foreign: bool, edition: str
) -> dict[str, YamlMapping]:
    """Starts from what the live server or the profile has for each CompID."""
    recording, sessions = survey.recording, {}
    listed = {each["comp_id"]: each for each in profile_sessions}
    for name, facts in list(survey.sessions.items()):
        if name in recording.sessions:
            session = dict(recording.sessions[name])
            if session["dialect"] == "pillar":
                session["password"] = PLACEHOLDER_PASSWORD
        else:
            session = _logged_session(name, facts, listed.get(name), survey.is_drop_copy(name))
        # Bumpex's own Reject of an unknown tag is to be reproduced. Another venue knows other tags.
        own, echoed = _own_tags(facts, session.get("dialect") == "pillar", edition)
        if own and (is_foreign or not facts.rejects_own_tags):
            session["unknown_tags"] = "echo" if echoed else "ignore"
            for tag in sorted(own):
                what = f"tags that Bumpex does not know are set to {session['unknown_tags']}"
                recording.remarks.add(what, f"{name}'s {tag}")
        sessions[name] = session
    return sessions


def _logged_session(
    name: str, facts: SessionFacts, listed: YamlMapping | None, is_drop_copy: bool
) -> YamlMapping:
    if listed is not None:
        has_dialect = not facts.has_reports or facts.is_pillar == (
            listed.get("dialect") == "pillar"
        )
        if has_dialect and (is_drop_copy == ("drop_copy" in listed) or not facts.has_reports):
            return dict(listed)
    session: YamlMapping = {"comp_id": name}
    if facts.is_pillar:
        session |= {"dialect": "pillar", "password": PLACEHOLDER_PASSWORD}
        session |= {"mpids": sorted(facts.mpids)} if facts.mpids and not is_drop_copy else {}
    return session | ({"drop_copy": {}} if is_drop_copy else {})


def _own_tags(facts: SessionFacts, is_pillar: bool, edition: str) -> tuple[set[int], set[int]]:
    """The tags of a session's requests that the gateway would reject, and those that came back."""
    version = VERSIONS[begin_string(facts.version).encode()]
    dictionary = (
        pillar_dictionary(edition) if is_pillar else standard_dictionary_of(version, edition)
    )
    unknown = {
        msg_type: tags - _allowed_tags(dictionary, msg_type)
        for msg_type, tags in facts.tags.items()
        if msg_type.encode() in dictionary.messages
    }
    in_reports = unknown.pop("8", set())
    own = set[int]().union(*unknown.values())
    return own, own & in_reports


def _allowed_tags(dictionary: DataDictionary, msg_type: str) -> set[int]:
    body = dictionary.messages[msg_type.encode()].body
    return set(layout_tags(dictionary.header + body + dictionary.trailer))


def symbol_settings(
    survey: RecordingSurvey, profile_symbols: Sequence[YamlMapping]
) -> list[YamlMapping] | None:
    """Returns None if the profile's symbols suffice."""
    recording = survey.recording
    listed = {each["symbol"]: each for each in profile_symbols}
    names = ListedNames([*recording.symbols, *listed])
    used: dict[str, YamlMapping] = {}
    for spelling, price in survey.first_prices.items():
        try:
            symbol = names.find(spelling) or _SYMBOL.validate_python(spelling)
        except ValidationError:
            recording.remarks.add("not listed, because it is no stock symbol", spelling)
            continue
        names.add(symbol)
        if symbol != spelling:
            recording.remarks.add("listed in another spelling", f"{spelling} as {symbol}")
        live, default = recording.symbols.get(symbol), listed.get(symbol)
        if live is not None and (default is None or _close(default) != _close(live)):
            used[symbol] = live
        elif default is not None:
            used[symbol] = default
        elif not recording.symbols and symbol not in used:
            close = max(Decimal("0.01"), round(Decimal(price or _DEFAULT_CLOSE), 2))
            used[symbol] = {"symbol": symbol, "previous_close": str(close)}
            source = "its first price" if price else f"${_DEFAULT_CLOSE}"
            recording.remarks.add(f"listed with {source} as the previous close", symbol)
    is_covered = all(listed.get(symbol) == each for symbol, each in used.items())
    return None if is_covered else list(used.values())


def _close(symbol: YamlMapping) -> Decimal:
    return Decimal(str(symbol["previous_close"]))
