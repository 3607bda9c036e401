"""The names of enumerated values, such as "Trade" for ExecType F. The page looks them up."""

import re
import tomllib
from functools import cache
from importlib.resources import files

from msgspec import Struct

from bumpex.config.settings import Settings
from bumpex.engine.reasons import Reason
from bumpex.gateway.dictionary.loader import (
    LATEST_EDITION_NAME,
    pillar_dictionary,
    standard_dictionary,
)
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.server.core.incremental import Incremental

type NamesByField = dict[str, dict[str, str]]

_YES_NO = {"Y": "Yes", "N": "No"}
_MSG_TYPE_TAGS = ("35", "372")
_LIQUIDITY_TAG = "9730"


class ValueNames(Struct):
    fix: NamesByField
    """By tag, and then by value."""
    pillar: NamesByField
    """Where the pillar dialect differs."""
    binary: NamesByField
    """By the field's name."""
    list_tags: list[int]
    """The tags that may hold several values, with spaces between them."""
    pillar_sessions: list[str]


def value_names_view(settings: Settings) -> Incremental[ValueNames]:
    tables = _read_tables()
    fix, list_tags = _parse_table(tables["fix"], tables), set()
    yield
    for version in (*FixVersion, None):
        dictionary = (
            standard_dictionary(version) if version else pillar_dictionary(LATEST_EDITION_NAME)
        )
        for tag, field in dictionary.fields.items():
            if field.type == "Boolean":
                fix[str(tag)] = _YES_NO
            elif field.type.startswith("Multiple"):
                list_tags.add(tag)
        msg_types = {key.decode(): each.name for key, each in dictionary.messages.items()}
        fix |= dict.fromkeys(_MSG_TYPE_TAGS, msg_types | fix.get("35", {}))
        yield
    fix[_LIQUIDITY_TAG] = fix[_LIQUIDITY_TAG] | _liquidity_names(settings, tables["liquidity"])
    binary = _parse_table(tables["binary"], tables)
    binary["LiquidityIndicator"] = fix[_LIQUIDITY_TAG]
    binary["ReasonCode"] = {"0": "None"} | {str(each.code): each.label for each in Reason}
    pillar_sessions = [each.comp_id for each in settings.sessions if each.dialect == "pillar"]
    pillar = _parse_table(tables["pillar"], tables)
    return ValueNames(fix, pillar, binary, sorted(list_tags), pillar_sessions)


def _liquidity_names(settings: Settings, names: dict[str, str]) -> dict[str, str]:
    """The profile has the codes. One that several kinds of fill share is named for the first."""
    found: dict[str, str] = {}
    for kind, (code, sub_dollar_code) in settings.fix.pillar.liquidity:
        found.setdefault(code, names[kind])
        found.setdefault(sub_dollar_code, f"{names[kind]}, below $1")
    return found


@cache
def _read_tables() -> dict[str, dict[str, str]]:
    return tomllib.loads(files(__package__).joinpath("value_names.toml").read_text("utf-8"))


def _parse_table(table: dict[str, str], tables: dict[str, dict[str, str]]) -> NamesByField:
    known = tables["fix"] | table
    return {
        key: _parse_entries(known[text[1:]] if text.startswith("=") else text)
        for key, text in table.items()
    }


@cache
def _parse_entries(text: str) -> dict[str, str]:
    entries = (entry.strip().partition(" ") for entry in re.split(r"[|\n]", text))
    return {value: name for value, _, name in entries}
