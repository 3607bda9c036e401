"""What the pillar dialect accepts and rejects."""

import pytest

from tests.support.exchange_harness import ExchangeHarness
from tests.support.sample_settings import pillar_session

NEEDS_2026 = "; it needs --profile nyse-american-2026"


@pytest.fixture(scope="module")
def shared_harness():
    return ExchangeHarness()


@pytest.mark.parametrize(
    ("tags", "text"),
    [
        ("115=NOPE", "R006: Invalid OnBehalfOfCompID"),
        ("115=PLRB", "R006: Invalid OnBehalfOfCompID"),
        ("57=RET", "R005: Invalid TargetSubId" + NEEDS_2026),
        ("116=A;B", "R007: Invalid OnBehalfOfSubID"),
        ("1=A&B", "R010: Invalid Account"),
        ("11=A,B", "R011: Invalid ClOrdID"),
        ("18=B", "R012: Invalid ExecInst"),
        ("38=0", "R014: Invalid OrderQty"),
        ("38=5000001", "R014: Invalid OrderQty"),
        ("40=9", "R015: Invalid OrdType"),
        ("44=", "R016: Invalid Price"),
        ("44=10.0000000", "R016: Invalid Price"),
        ("44=2147.49", "R016: Invalid Price"),
        ("528=Q", "R017: Invalid Order Capacity"),
        ("55=NOPE", "R020: Invalid Symbol"),
        ("58=" + "x" * 81, "R021: Invalid Text"),
        ("59=1", "R022: Invalid TimeInForce"),
        ("59=4", "R022: Invalid TimeInForce"),
        ("59=3|110=50", "R029: Invalid MinQty" + NEEDS_2026),
        ("38=500|111=150", "R030: Invalid MaxFloor" + NEEDS_2026),
        ("54=5|114=Y", "R031: Invalid LocateReqd"),
        ("336=1", "R042: Invalid TradingSessionID"),
        ("386=0|336=", "R043: Invalid NoTradingSessions"),
        ("9303=A", "R057: Invalid RoutingInst" + NEEDS_2026),
        ("9416=2", "R059: Invalid ExtendedExecInst" + NEEDS_2026),
        ("9478=Y", "R065: Invalid InterestType"),
        ("20001=2", "R074: Invalid Attributed Quote"),
        ("20002=2", "R075: Invalid Proactive If Locked" + NEEDS_2026),
        ("9416=A", "R098: Unsupported Order Type" + NEEDS_2026),
        ("9478=Q", "R159: Invalid MMID"),
        ("20003=3", "R161: Invalid CancelInsteadOfReprice" + NEEDS_2026),
    ],
)
def test_a_value_that_this_market_lacks_draws_its_reason_code(shared_harness, tags, text):
    answer = shared_harness.request("PILLAR1", f"35=D|11=A|{tags}", 150, 39, 37, 151, 58)
    assert answer == [f"150=8|39=8|37=0|151=0|58={text}"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("35=D|11=A|21=1", "371=21|373=2"),
        ("35=D|11=A|59=", "371=59|373=1"),
        ("35=D|11=A|528=", "371=528|373=1"),
        ("35=D|11=A|115=", "371=115|373=1"),
        ("35=D|11=A|54=Z", "371=54|373=5"),
        ("35=D|11=" + "A" * 21, "371=11|373=5"),
        ("35=F|11=A", "371=41|373=1"),
        ("35=F|11=A|41=B|55=", "371=55|373=1"),
        ("35=F|11=A|41=B|38=100", "371=38|373=2"),
    ],
)
def test_a_malformed_request_draws_a_session_reject(shared_harness, text, expected):
    assert shared_harness.request("PILLAR2", text, 35, 371, 373) == [f"35=3|{expected}"]


def test_a_cl_ord_id_is_unique_per_mpid_among_open_orders():
    harness = ExchangeHarness(sessions=[pillar_session("PILLAR1", mpids=["PLRC"])])
    harness.enter_orders("PILLAR1", "11=A", "11=A|115=PLRC")
    assert harness.request("PILLAR1", "35=D|11=A|97=Y", 58) == ["58=R011: Invalid ClOrdID"]
    assert harness.request("PILLAR1", "35=F|11=C|41=A|115=PLRC", 128, 37, 39) == [
        "128=PLRC|37=2|39=6",
        "128=PLRC|37=2|39=4",
    ]
    assert harness.request("PILLAR1", "35=D|11=A|115=PLRC|97=Y", 39) == ["39=0"]


def test_a_session_without_mpids_takes_any():
    harness = ExchangeHarness(sessions=[pillar_session("FIRM")])
    assert harness.request("FIRM", "35=D|11=A|115=ZZZZ", 128, 39) == ["128=ZZZZ|39=0"]
    assert harness.request("FIRM", "35=D|11=B|115=TOOLONG", 39) == ["39=8"]


def test_a_cancel_reject_always_has_status_8():
    harness = ExchangeHarness()
    harness.enter_orders("PILLAR1", "11=A|50=MM1")
    tags = (35, 11, 41, 37, 39, 434, 58)
    assert harness.request("PILLAR1", "35=F|11=C|41=X", *tags) == [
        "35=9|11=C|41=X|37=0|39=8|434=1|58=R107: Too Late to Cancel"
    ]
    assert harness.request("PILLAR1", "35=G|11=C|41=A|44=9.99", *tags) == [
        "35=9|11=C|41=A|37=1|39=8|434=2|58=R159: Invalid MMID"
    ]


@pytest.mark.parametrize(
    ("override", "expected"), [("", "39=4"), ("|7928=0", "39=4"), ("|7928=T", "39=2")]
)
def test_the_logon_sets_the_default_self_trade_mode(override, expected):
    harness = ExchangeHarness()
    harness.log_on("PILLAR1", "00N")
    harness.enter_orders("PILLAR1", "11=B")
    assert harness.request("PILLAR1", f"35=D|11=S|54=2{override}", 11, 39)[1] == f"11=S|{expected}"


@pytest.mark.parametrize(
    "request_text", ["35=D|11=X|44=1.001", "35=F|11=X|41=NO", "35=G|11=X|41=A|44=1.001"]
)
def test_a_standard_session_answers_no_poss_resend_twice(request_text):
    harness = ExchangeHarness()
    harness.enter_orders("BROKER1", "11=A")
    assert len(harness.request("BROKER1", f"{request_text}|97=Y")) == 1
    assert harness.request("BROKER1", f"{request_text}|97=Y") == []
    assert len(harness.request("BROKER1", request_text)) == 1


def test_a_standard_session_has_its_default_self_trade_mode_too():
    harness = ExchangeHarness(sessions=[{"comp_id": "BROKER1", "self_trade": "cancel_oldest"}])
    harness.enter_orders("BROKER1", "11=B")
    assert harness.request("BROKER1", "35=D|11=S|54=2", 11, 39) == ["11=S|39=0", "11=B|39=4"]
