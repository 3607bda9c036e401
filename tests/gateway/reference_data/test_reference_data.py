"""Security lists, definitions and status. QuickFIX's stock dictionaries validate every answer."""

import pytest

from tests.support.exchange_harness import ExchangeHarness
from tests.support.fix_requests import VERSIONS, ask, bodies, send

TEN = {"previous_close": "10.00"}
SYMBOLS = [{"symbol": "ABCD", **TEN}, {"symbol": "BAC.PRA", **TEN, "round_lot": 10}]
CALL = {"underlying": "ABCD", "kind": "call", "strike": "12.5", "expiry": "2017-08-18"}
OPTIONS = [
    {"symbol": "ABCD", **TEN, "listing_market": "XNYS"},
    {"symbol": "ABCDC", "previous_close": "1.00", "option": CALL},
]


def test_a_security_list_and_its_filters():
    harness = ExchangeHarness("4.4", symbols=SYMBOLS)
    common = "55=ABCD|460=5|461=ESXXXX|167=CS|207=XASE|561=100"
    preferred = "55=BAC.PRA|460=5|461=EPXXXX|167=PS|207=XASE|561=10"
    assert ask(harness, "35=x|320=L|559=4") == [
        f"35=y|320=L|322=2|560=0|393=2|893=Y|146=2|{common}|{preferred}"
    ]
    for terms in ("559=0|55=BAC|65=PRA", "559=1|167=PS", "559=1|461=EPXXXX"):
        assert ask(harness, f"35=x|320=L|{terms}")[0].endswith(f"393=1|893=Y|146=1|{preferred}")
    for terms, result in (("559=0|55=NOPE", 2), ("559=2|460=4", 2), ("559=0", 1)):
        assert harness.request("BROKER2", f"35=x|320=L|{terms}", 560, 146) == [f"560={result}"]


def test_a_long_list_comes_in_fragments():
    symbols = [{"symbol": f"S{number}", **TEN} for number in range(101)]
    assert ExchangeHarness("4.4", symbols=symbols).request(
        "BROKER2", "35=x|320=L|559=4", 393, 893, 146
    ) == ["393=101|893=N|146=100", "393=101|893=Y|146=1"]


def test_a_list_subscription_hears_of_an_auto_listed_symbol():
    harness = ExchangeHarness("4.4", auto_list=True)
    ask(harness, "35=x|320=L|559=4|263=1")
    harness.enter_orders("BROKER1", "11=A|55=NEW")
    assert harness.receive_fields("BROKER2", 35, 320, 55) == ["35=y|320=L|55=NEW"]


@pytest.mark.parametrize("version", VERSIONS)
def test_definitions(version):
    harness = ExchangeHarness(version, profile="arca-options", symbols=OPTIONS)

    def define(terms, *tags):
        return harness.request("BROKER2", f"35=c|320=D|{terms}", *tags)

    by_tags = "321=0|55=ABCD|167=OPT|201=1|202=12.5"
    assert define(by_tags, 323, 55, 167, 200, 201, 202) == [
        "323=1|55=ABCDC|167=OPT|200=201708|201=1|202=12.50"
    ]
    assert define("321=3", 55) == ["55=ABCD", "55=ABCDC"]
    assert define("321=2", 167, 55) == ["167=CS", "167=OPT"]
    assert define("321=0|55=NOPE", 323, 58) == ["323=6|58='NOPE' is not traded here"]
    assert define("321=0", 323) == ["323=5"]
    if version != "4.2":
        assert harness.request("BROKER2", "35=x|320=L|559=4", 146, 311) == ["146=2|311=ABCD"]


@pytest.mark.parametrize("version", VERSIONS)
def test_a_securitys_status_through_a_halt_and_a_night(version):
    harness = ExchangeHarness(version)
    send(harness, "BROKER2", "35=e|324=S|55=ABCD|263=1")
    harness.wait_us(400)
    harness.perform("halt", symbol="WXYZ")
    harness.perform("halt", symbol="ABCD", reason="news_pending")
    harness.perform("resume", symbol="ABCD")
    harness.skip_to("09:00", days=1)
    assert harness.receive_fields("BROKER2", 325, 326, 327) == [
        "325=N|326=17",
        f"325=Y|326=2|327={4 if version == '5.0SP2' else 'P'}",
        "325=Y|326=3",
        "325=Y|326=18",
        *["325=Y|326=21"] * (version != "4.2"),
        "325=Y|326=17",
    ]
    assert ask(harness, "35=e|324=S|55=ABCD|263=2") == []
    harness.perform("halt", symbol="ABCD")
    assert harness.request("BROKER2", "35=e|324=T|55=ABCD|263=0", 324, 326) == ["324=T|326=2"]
    assert harness.request("BROKER2", "35=e|324=T|55=NOPE|263=1", 326) == ["326=20"]


@pytest.mark.parametrize("version", VERSIONS)
def test_the_trading_sessions_status_through_a_day(version):
    harness = ExchangeHarness(version, time="06:45:00")
    send(harness, "BROKER2", "35=g|335=G|263=1")
    harness.wait_us(400)
    harness.skip_to("10:00")
    harness.perform("circuit_breaker", level=1)
    harness.skip_to("21:00")
    assert harness.receive_fields("BROKER2", 336, 340) == [
        *("336=1|340=4", "336=1|340=2", "336=2|340=2", "336=2|340=1", "336=2|340=2"),
        *("336=3|340=2", "336=2|340=3"),
    ]
    assert harness.request("BROKER2", "35=g|335=H|336=DAY|263=0", 35, 340, 567, 380) == [
        "35=h|340=6|567=1" if version == "4.4" else "35=j|380=1"
    ]


def test_a_named_trading_session():
    harness = ExchangeHarness()
    for session_id, status in ((1, 3), (2, 2), (3, 4)):
        assert ask(harness, f"35=g|335=G|336={session_id}|263=0") == [
            f"35=h|335=G|336={session_id}|338=1|339=2|325=N|340={status}"
        ]


def test_business_rejects_of_subscriptions():
    harness = ExchangeHarness()
    request = "35=g|335=G|263=1"
    ask(harness, request)
    assert ask(harness, request) == ["35=j|45=3|372=g|379=G|380=0|58=A subscription has the id 'G'"]
    assert "380=1|58=No subscription" in ask(harness, "35=g|335=H|263=2")[0]
    assert "exceed 512 bytes" in ask(harness, f"35=g|335={'G' * 513}|263=1")[0]
    assert bodies(harness) == []


@pytest.mark.parametrize(
    ("version", "text", "answer"),
    [
        (
            "4.2",
            "35=R|131=Q",
            "MarketDataRequest (V); the exchange takes D, F, G, H, V, c, e and g",
        ),
        ("4.4", "35=B|148=News", "35=B; the exchange takes D, F, G, H, V, c, e, g, q, x and AF"),
        ("4.4", "35=AD|568=T", "use a drop copy session"),
        ("4.2", "35=q|11=A|530=7", "35=3|45=2|372=q|373=11"),
    ],
)
def test_other_messages(version, text, answer):
    [body] = ask(ExchangeHarness(version), text)
    assert answer in body
