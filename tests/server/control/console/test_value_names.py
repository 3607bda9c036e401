"""Every enumerated value that Bumpex sends or accepts has a name."""

import pytest

from bumpex.config.loader import load_settings
from bumpex.gateway.binary import codes, layouts, order_fields
from bumpex.gateway.dictionary.loader import pillar_dictionary, standard_dictionary_of
from bumpex.gateway.dictionary.versions import APPL_VERSIONS, FixVersion
from bumpex.gateway.orders import order_types
from bumpex.gateway.session.pillar.rejector import SessionStatus
from bumpex.server.control.console.value_names import value_names_view
from bumpex.server.core.incremental import run_to_completion

SETTINGS = load_settings()
NAMES = run_to_completion(value_names_view(SETTINGS))
EDITIONS = ("2017", "2026")
BINARY_NUMBERS = {"RoundLotSize", "ADVRiskRangeID", "Mode"}
"""The binary gateway's one-byte fields that are not enumerations."""


def unnamed(values_by_field, *tables):
    return [
        (field, value)
        for field, values in values_by_field
        for value in (each.decode() if isinstance(each, bytes) else str(each) for each in values)
        if not any(table.get(str(field), {}).get(value) for table in tables)
    ]


def enumerations(dictionary):
    yield 35, dictionary.messages
    for tag, field in dictionary.fields.items():
        yield tag, "YN" if field.type == "Boolean" else field.values


@pytest.mark.parametrize("edition", EDITIONS)
@pytest.mark.parametrize("version", FixVersion)
def test_the_standard_dialect(version, edition):
    dictionary = standard_dictionary_of(version, edition)
    missing = unnamed(enumerations(dictionary), NAMES.fix)
    assert missing == []
    assert 18 in NAMES.list_tags


@pytest.mark.parametrize("edition", EDITIONS)
def test_the_pillar_dialect(edition):
    assert unnamed(enumerations(pillar_dictionary(edition)), NAMES.pillar, NAMES.fix) == []


def test_the_values_that_no_dictionary_lists():
    liquidity = [code for _, pair in SETTINGS.fix.pillar.liquidity for code in pair]
    values = {
        9730: [*liquidity, 0, 1, 4, 5],
        9140: [*order_types._DISPLAY_TYPES, "Y", "A"],
        9355: "NSCOH",
        1409: [each.value for each in SessionStatus],
        1137: APPL_VERSIONS,
    }
    assert unnamed(values.items(), NAMES.fix) == []


def test_the_binary_gateway():
    values = {each.name: each.values for each in order_fields._INSTRUCTIONS if each.tag}
    values["SelfTradePrevention"] = codes.SELF_TRADE_TYPES
    enums = {"Status": codes.StreamStatus, "Access": codes.StreamAccess, "AckType": codes.AckType}
    enums["AckStatus"] = codes.ConfigurationStatus
    values |= {name: [each.value for each in enum] for name, enum in enums.items()}
    assert unnamed(values.items(), NAMES.binary) == []
    fields = [field for layout in layouts.LAYOUTS.values() for field in layout.fields]
    assert {
        each.name for each in fields if each.kind == "u8"
    } - NAMES.binary.keys() <= BINARY_NUMBERS


def test_a_value_is_named_for_its_dialect():
    assert (NAMES.fix["150"]["F"], NAMES.fix["150"]["C"]) == ("Trade", "Expired")
    assert "Billable cancel" in NAMES.pillar["150"]["C"]
    assert NAMES.fix["9730"]["AND"] == "Added, non-displayed"
