"""What order systems really send: instrument tags, zeros, suffixes, and values not offered."""

import pytest

from tests.support.exchange_harness import ExchangeHarness
from tests.support.options_harness import SERIES, OptionsHarness

IGNORING = [{"comp_id": "BROKER1", "unknown_tags": "ignore"}]


@pytest.mark.parametrize(
    ("version", "naming"),
    [
        ("4.4", "461=FXXXXX|200=201712"),
        ("4.4", "461=DBFUFR"),
        ("4.4", "167=CS|461=FFICSX"),
        ("4.4", "460=4"),
        ("4.4", "541=20171215"),
        ("4.2", "461=FXXXXX"),
        ("4.2", "200=201712"),
        *[
            (version, f"167={kind}")
            for version in ("4.2", "4.4")
            for kind in ("FUT", "CORP", "FOR")
        ],
    ],
)
def test_another_instrument_is_not_traded_as_the_stock(version, naming):
    harness = ExchangeHarness(version, sessions=IGNORING)
    [reject] = harness.request("BROKER1", f"35=D|11=A|{naming}", 39, 58)
    assert reject.startswith("39=8|58=R098") and "shares, funds, warrants and options" in reject
    harness.enter_orders("BROKER1", "11=B")
    assert harness.request("BROKER1", f"35=G|11=C|41=B|{naming}", 35) == ["35=9"]


@pytest.mark.parametrize(
    "naming",
    [
        "167=CS|461=ESVUFR|460=5",
        "167=PS",
        "167=MF|461=CEOILS",
        "167=WAR|541=20201215",
        "461=XXXXXX",
    ],
)
def test_a_listed_security_may_state_its_type(naming):
    assert ExchangeHarness("4.4").request("BROKER1", f"35=D|11=A|{naming}", 39) == ["39=0"]


@pytest.mark.parametrize("version", ["4.2", "4.4"])
@pytest.mark.parametrize(
    ("terms", "price"),
    [
        ("40=1|44=0", ""),
        ("40=1|44=0.0000|99=0|111=0|110=0", ""),
        ("99=0.00|152=0|211=0|388=0|389=0|201=0|202=0", "|44=10.00"),
        ("18=N|111=0|210=0", "|44=10.00"),
    ],
)
def test_a_zero_in_a_field_that_does_not_apply_is_absent(version, terms, price):
    harness = ExchangeHarness(version, time="09:00")  # A Market order waits for the open.
    for name in "ABC":  # The later orders match the first one's pattern.
        assert harness.request("BROKER1", f"35=D|11={name}|{terms}", 39, 44, 111) == [
            f"39=0{price}"
        ]
    assert harness.request("BROKER1", f"35=G|11=D|41=A|38=200|{terms}", 150) == ["150=5"]


def test_a_zero_that_applies_or_a_price_that_does_not_is_still_rejected():
    harness = ExchangeHarness(time="09:00")
    assert harness.request("BROKER1", "35=D|11=A|40=1|44=0", 39) == ["39=0"]
    for terms in ("40=1|44=10", "44=0", "111=0", "99=9.50", "388=0|389=0.01"):
        assert harness.request("BROKER1", f"35=D|11=B|{terms}", 39) == ["39=8"]
    assert harness.request("PILLAR1", "35=D|11=A|40=1|44=0", 39) == ["39=8"]


@pytest.mark.parametrize(
    ("profile", "terms", "ending"),
    [
        ("nyse-american", "59=4", "is not offered; use one of 0, 2, 3, 7"),
        ("nyse-american", "40=1|59=4", "is not offered; use one of 0, 2, 7"),
        ("nyse-american", "54=3", "is not offered; use one of 1, 2, 5, 6"),
        ("nyse-american", "111=0", "; use 18=N"),
        ("nyse-american", "9478=Y", "is not offered; use Q"),
        ("nasdaq", "9478=Y", "is not offered"),
        ("arca-options", "59=4", "is not offered; use one of 0, 1, 2, 3"),
        ("arca-options", "111=0", "does not hide an order here"),
    ],
)
def test_advice_lists_only_what_the_profile_takes(profile, terms, ending):
    is_options = profile == "arca-options"
    harness = OptionsHarness() if is_options else ExchangeHarness(profile=profile)
    symbol = SERIES if is_options else "ABCD"
    [text] = harness.request("BROKER1", f"35=D|11=A|55={symbol}|{terms}", 58)
    assert text.endswith(ending)


SYMBOLS = [{"symbol": name, "previous_close": "10.00"} for name in ("BRK.B", "BAC-A", "ABCD")]


@pytest.mark.parametrize("comp_id", ["BROKER1", "PILLAR1"])
@pytest.mark.parametrize(
    ("listed", "spellings"),
    [
        ("BRK.B", ["55=BRK|65=B", "55=BRK.B", "55=BRK B", "55=BRK/B"]),
        ("BAC-A", ["55=BAC|65=PRA", "55=BAC PRA", "55=BACpA", "55=BAC.PRA", "55=BAC-A"]),
    ],
)
def test_a_symbol_is_found_by_any_spelling_which_its_reports_repeat(comp_id, listed, spellings):
    harness = ExchangeHarness(symbols=SYMBOLS)
    for number, spelling in enumerate(spellings):
        assert harness.request(comp_id, f"35=D|11=A{number}|{spelling}", 55, 65, 39) == [
            f"{spelling}|39=0"
        ]
    assert len(harness.exchange.engine.markets[listed].orders) == len(spellings)
    assert harness.request(comp_id, f"35=F|11=C|41=A0|{spellings[-1]}", 39)[-1] == "39=4"


@pytest.mark.parametrize(
    ("naming", "text"),
    [
        ("55=BRK|65=Z", "R025: Invalid SymbolSfx"),
        ("55=ABCD|65=PRA", "R025: Invalid SymbolSfx"),
        ("55=NONE|65=B", "R020: Invalid Symbol"),
        ("55=brk|65=B", "R020: Invalid Symbol"),
        ("55=BRK", "R020: Invalid Symbol"),
    ],
)
def test_pillar_tells_a_bad_suffix_from_a_bad_symbol(naming, text):
    harness = ExchangeHarness(symbols=SYMBOLS)
    assert harness.request("PILLAR1", f"35=D|11=A|{naming}", 58) == [f"58={text}"]
    assert harness.request("PILLAR1", f"35=F|11=B|37=2|{naming}", 58) == [f"58={text}"]
