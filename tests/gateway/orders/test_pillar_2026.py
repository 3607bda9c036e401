"""The tags of specification 5.15 for NYSE American, and what the 2017 edition says of them."""

import pytest

from tests.support import quickfix_dictionaries
from tests.support.exchange_harness import ExchangeHarness
from tests.support.sample_settings import pillar_session

PROFILE = "nyse-american-2026"
NEW_TAGS = ["54=5|114=N|5700=LEND", "20013=1", "18=M|59=3|20052=1"]
NEW_VALUES = [
    *("57=RET", "9416=A", "18=f", "18=f|9416=A", "18=M|9416=A", "18=N|9416=A", "18=N|20002=2"),
    *("9303=A", "9416=2", "9303=N|20003=3", "59=3|110=30", "38=500|111=150", "18=M|59=3|38=50"),
]


def new_harness(**settings):
    harness = ExchangeHarness(profile=PROFILE, validate=False, **settings)
    harness.set_away_quote(bid="9.95", ask="10.05")
    return harness


def answers(harness, text, comp_id="PILLAR1"):
    """Returns the answers to a request, once QuickFIX has validated them."""
    harness.send(comp_id, text)
    found = harness.receive(comp_id)
    for message in found:
        quickfix_dictionaries.validate(message.wire_text, "pillar-2026")
    return found


@pytest.mark.parametrize("tags", NEW_TAGS + NEW_VALUES)
def test_an_order_of_today_is_accepted_and_its_ack_repeats_its_tags(tags):
    ack = answers(new_harness(), f"35=D|11=A|{tags}")[0]
    assert ack.select(35, 150) == "35=8|150=0"
    sent = [each for each in tags.split("|") if each != "57=RET"]  # Outbound, 57 is the MMID.
    assert ack.select(57, *(int(each.split("=")[0]) for each in sent)) == "|".join(sent)


@pytest.mark.parametrize("tags", NEW_TAGS + NEW_VALUES)
def test_the_2017_edition_refuses_it_and_names_the_profile(tags):
    (reject,) = ExchangeHarness().request("PILLAR1", f"35=D|11=A|{tags}", 35, 39, 58)
    assert reject.startswith("35=3|" if tags in NEW_TAGS else "35=8|39=8|")
    assert reject.endswith(f"needs --profile {PROFILE}")


@pytest.mark.parametrize("tags", ["18=M|9416=A", "18=N|20002=2", "9303=A", "9416=2", "20052=1"])
def test_so_does_the_standard_dialect(tags):
    assert new_harness().request("BROKER1", f"35=D|11=A|{tags}", 39) == ["39=0"]
    (reject,) = ExchangeHarness().request("BROKER1", f"35=D|11=A|{tags}", 58)
    assert reject.endswith(f"needs --profile {PROFILE}")


def test_another_venue_does_not_name_it():
    (reject,) = ExchangeHarness(profile="iex").request("PILLAR1", "35=D|11=A|9416=A", 58)
    assert reject == "58=R098: Unsupported Order Type"


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("54=5", "58=R031: Invalid LocateReqd"),
        ("54=6|114=Y", "58=R031: Invalid LocateReqd"),
        ("57=ret", "58=R005: Invalid TargetSubId"),
        ("54=8|59=3", "58=R019: Invalid Side"),
        ("109=FUND", "58=R098: Unsupported Order Type"),
        ("18=M|59=3|20052=3", "58=R057: Invalid RoutingInst"),
        ("9416=4", "58=R059: Invalid ExtendedExecInst"),
        ("9303=E", "58=R057: Invalid RoutingInst"),
        ("129=X", "371=129"),
        ("20011=N", "371=20011"),
        ("20013=2", "371=20013"),
        ("54=5|114=N|5700=LONGER", "371=5700"),
    ],
)
def test_what_the_column_lacks_is_refused(tags, expected):
    (reject,) = answers(new_harness(), f"35=D|11=A|{tags}")
    assert reject.select(371 if reject[35] == "3" else 58) == expected


def test_an_ack_says_whether_the_order_sets_or_joins_the_nbbo():
    harness = new_harness()
    prices = ("9.94", "9.95", "9.96", "9.96")
    acks = [answers(harness, f"35=D|11={n}|44={price}")[0] for n, price in enumerate(prices)]
    assert [ack[9730] for ack in acks] == ["1", "4", "5", "0"]


def test_a_modify_into_a_located_short_sale_keeps_its_order_id():
    harness = new_harness(sessions=[pillar_session("PILLAR1", client_id="FUND")])
    (ack,) = answers(harness, "35=D|11=A|54=2")
    found = answers(harness, "35=G|11=B|41=A|54=5|114=N|5700=LEND")
    assert [each.select(150, 37, 109) for each in found] == [
        f"150=M|37={ack[37]}",
        f"150=5|37={ack[37]}|109=FUND",
    ]
