"""Drop copies in either dialect, of orders in either dialect."""

import pytest

from tests.support.exchange_harness import ExchangeHarness
from tests.support.sample_settings import pillar_session

TRADERS = [{"comp_id": "BROKER1", "mpid": "BRKA"}, pillar_session("PILLAR1")]
TAGS = (35, 11, 17, 151, 14)


def trade(harness):
    for name, side in (("BROKER1", 1), ("PILLAR1", 2)):
        for text in (
            f"35=D|11=A|54={side}|38={400 // side}",
            f"35=D|11=MOC|54={side}|59=7|40=1|44=",
            f"35=D|11=BAD|54={side}|38=1.5",
            f"35=G|11=MOC2|41=MOC|54={side}|59=7",
            f"35=F|11=C|41=MOC2|54={side}",
            "35=F|11=D|41=NONE",
        ):
            harness.send(name, text)
        harness.driver.drain_delay()
    harness.perform("bust", trade_id=1)


@pytest.mark.parametrize(
    ("drop", "version"),
    [
        ({"comp_id": "DROP"}, "4.2"),
        *[({"comp_id": "DROP"}, each) for each in ("4.4", "5.0", "5.0SP2")],
        (pillar_session("DROP"), "4.2"),
    ],
)
def test_every_report_is_copied_with_its_session_and_mpid(drop, version):
    harness = ExchangeHarness(sessions=[*TRADERS, drop | {"drop_copy": True}])
    harness.log_on("DROP", version=version)
    trade(harness)
    copies = harness.receive("DROP")
    for name, mpid in (("BROKER1", "BRKA"), ("PILLAR1", "PLRA")):
        originals = [[each.get(tag) for tag in TAGS] for each in harness.receive(name)]
        matching = [each for each in copies if (each[50], each[128]) == (name, mpid)]
        assert len(originals) >= 8
        assert [[each.get(tag) for tag in TAGS] for each in matching] == originals


@pytest.mark.parametrize("scope", [{"sessions": ["PILLAR1"]}, {"mpids": ["PLRA"]}])
def test_a_drop_copy_filters_by_session_or_mpid_and_by_message(scope):
    drop = {"comp_id": "DROP", "drop_copy": scope | {"messages": "fills"}}
    harness = ExchangeHarness(sessions=[*TRADERS, drop])
    harness.log_on("DROP")
    trade(harness)
    assert harness.receive_fields("DROP", 50, 20, 32) == [
        "50=PILLAR1|20=0|32=200",
        "50=PILLAR1|20=1|32=200",
    ]


def test_drop1_enters_no_orders_and_recovers_what_it_missed():
    harness = ExchangeHarness()
    harness.request("DROP1", "35=D|11=X")
    harness.disconnect("DROP1")
    harness.enter_orders("BROKER1", "11=A")
    assert harness.open_orders() == {"A"}
    harness.log_on("DROP1")
    assert "11=A|43=Y" in harness.request("DROP1", "35=2|7=1|16=0", 11, 43)
