"""Naming a series over FIX. The harness checks every report against QuickFIX's dictionaries."""

import pytest

from tests.support.options_harness import OptionsHarness


def series(symbol, kind, expiry):
    option = {"underlying": "ABCD", "kind": kind, "strike": "10", "expiry": expiry}
    return {"symbol": symbol, "previous_close": "1.00", "option": option}


SYMBOLS = [
    {"symbol": "ABCD", "previous_close": "10.00", "listing_market": "ARCX"},
    series("AUG", "call", "2017-08-04"),
    series("SEP", "call", "2017-09-15"),
    series("PUT", "put", "2017-08-04"),
]
TERMS = "54=1|38=5|40=2|44=1.05"


@pytest.mark.parametrize(
    ("version", "naming", "symbol"),
    [
        ("4.2", "55=SEP", "SEP"),
        ("4.2", "55=SEP|167=OPT|202=10", "SEP"),
        ("4.2", "55=ABCD|167=OPT|200=201708|205=4|201=1|202=10.00", "AUG"),
        ("4.2", "55=ABCD|167=OPT|201=0|202=10", "PUT"),
        ("4.4", "55=SEP", "SEP"),
        ("4.4", "55=ABCD|167=OPT|461=OCASPS|541=20170915|202=10", "SEP"),
        ("4.4", "55=ABCD|167=OPT|461=OPXXXX|202=10", "PUT"),
        ("4.4", "55=ABCD|167=OPT|200=20170804|201=1|202=10", "AUG"),
        ("4.4", "55=ABCD|167=OPT|200=201709w3|201=1|202=10", "SEP"),
    ],
)
def test_every_request_finds_the_series_and_reports_repeat_its_tags(version, naming, symbol):
    harness = OptionsHarness(version, symbols=SYMBOLS)
    tags = [int(field.partition("=")[0]) for field in naming.split("|")]
    assert harness.request("BROKER1", f"35=D|11=A|{naming}|{TERMS}", 150, *tags) == [
        f"150=0|{naming}"
    ]
    assert harness.exchange.engine.markets[symbol].orders
    for request, status in (
        (f"35=G|11=B|41=A|{naming}|{TERMS}", "150=5"),
        (f"35=H|11=B|{naming}|54=1", "150=0" if version == "4.2" else "150=I"),
        (f"35=F|11=C|41=B|{naming}|54=1", "150=4"),
    ):
        assert harness.request("BROKER1", request, 150, *tags)[-1] == f"{status}|{naming}"


@pytest.mark.parametrize(
    ("version", "naming"),
    [
        ("4.2", "55=ABCD|167=OPT"),
        ("4.2", "55=ABCD|201=1|202=10"),
        ("4.2", "55=ABCD|201=0|202=11"),
        ("4.2", "55=ABCD|167=FUT|201=0|202=10"),
        ("4.2", "55=ABCD|200=201708|205=5|201=1|202=10"),
        ("4.2", "55=AUG|200=201709"),
        ("4.4", "55=AUG|461=OPXXXX"),
        ("4.4", "55=ABCD|461=OCXXXX|201=0|202=10"),
        ("4.4", "55=ABCD|200=201708|541=20170915|201=1|202=10"),
    ],
)
def test_tags_that_do_not_name_one_series_are_refused(version, naming):
    harness = OptionsHarness(version, symbols=SYMBOLS)
    assert harness.request("BROKER1", f"35=D|11=A|{naming}|{TERMS}", 150, 103) == ["150=8|103=1"]


@pytest.mark.parametrize(
    ("first", "second", "naming"),
    [("4.2", "4.4", "200=201708|205=4|201=1"), ("4.4", "4.2", "461=OCXXXX|541=20170804")],
)
def test_an_order_outlives_its_sessions_fix_version(first, second, naming):
    harness = OptionsHarness(first, symbols=SYMBOLS)
    harness.request("BROKER1", f"35=D|11=A|{naming}|202=10|{TERMS}")
    harness.request("BROKER1", "35=5")
    harness.connect("BROKER1", second)
    harness.initiators["BROKER1"].next_out = 1
    harness.request("BROKER1", "35=A|98=0|108=0|141=Y")
    assert harness.request("BROKER1", "35=H|11=A|54=1|55=ABCD", 39, 202) == ["39=0|202=10"]
