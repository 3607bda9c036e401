"""What counts as the order that was asked for, and as a breach of the standing rules."""

from contextlib import nullcontext

import pytest

from bumpex.initiator import FixMessage
from bumpex.server.control.order_fields import OrderTerms
from bumpex.server.testing.certify.order_steps import check_throttle
from bumpex.server.testing.certify.order_tags import order_differences
from bumpex.server.testing.certify.progress import Pace
from bumpex.server.testing.certify.session_invariants import SessionInvariants
from bumpex.server.testing.certify.transcript_line import (
    CaseFailure,
    TranscriptLine,
    TranscriptLineKind,
)


def fields(text):
    return {int(tag): value for tag, value in (each.split("=") for each in text.split())}


def line(text, fate=""):
    pairs = [(tag, value.encode()) for tag, value in fields(text).items()]
    return TranscriptLine(TranscriptLineKind.FROM_CLIENT, 0, FixMessage(pairs), fate)


@pytest.mark.parametrize(
    ("terms", "sent", "wrong"),
    [
        ({}, "40=2", []),
        ({}, "40=2 38=0100.0 44=10 59=0 1=ACC 21=3 18=1 9303=R 7928=N 20002=0", []),
        ({"type": "mpl"}, "40=P 18=M", []),
        ({"type": "primary_peg"}, "40=P 9416=D", []),
        ({"type": "market_peg", "offset": "0.03"}, "40=P 18=P 211=-0.03", []),
        ({"type": "market_peg", "offset": "0.03"}, "40=P 18=P 9403=0.02", [(9403, "0.03", "0.02")]),
        ({}, "40=2 44=10.01", [(44, "10.00", "10.01")]),
        ({}, "40=2 111=100", [(111, None, "100")]),
        ({"display": "200"}, "40=2 1138=200", []),
        ({}, "40=2 1138=200", [(111, None, "200")]),
        ({"type": "primary_peg"}, "40=P 1094=5", []),
        ({}, "40=2 59=3", [(59, "0", "3")]),
        ({"tif": "ioc"}, "40=2", [(59, "3", None)]),
        ({"type": "non_displayed"}, "40=2", [(18, "N", None)]),
        ({"type": "market", "price": None}, "40=1", [(44, None, "10.00")]),
        ({"self_trade": "cancel_newest"}, "40=2 7928=O", [(7928, "N", "O")]),
        ({"tags": {1: None}}, "40=2 1=ACC", [(1, None, "ACC")]),
        ({"account": "007"}, "40=2 1=7", [(1, "007", "7")]),
    ],
)
def test_an_order_is_graded_by_what_it_means(terms, sent, wrong):
    asked = OrderTerms(**{"symbol": "ABCD", "side": "buy", "qty": "100", "price": "10.00", **terms})
    found = order_differences(asked, fields(f"55=ABCD 54=1 38=100 44=10.00 {sent}"))
    assert [(each.tag, each.expected, each.actual) for each in found] == wrong


@pytest.mark.parametrize(
    ("later", "tag"),
    [
        ("35=D 34=2 11=A 43=Y", None),
        ("35=D 34=3 11=A 97=Y", None),
        ("35=4 34=1 36=9", None),
        ("35=F 34=3 11=A", 11),
        ("35=D 34=2 11=B", 43),
        ("35=4 34=2 123=Y 36=3", 43),
        ("35=3 34=3 45=2", 35),
    ],
)
def test_standing_rules(later, tag):
    conduct = SessionInvariants()
    assert [conduct.check_inbound(line(each)) for each in ("35=A 34=1", "35=D 34=2 11=A")] == [
        None
    ] * 2
    breach = conduct.check_inbound(line(later))
    assert (breach and breach.differences[0].tag) == tag


def test_a_gap_stays_open_until_all_of_it_is_delivered():
    conduct, awaited = SessionInvariants(), []
    for each in (
        line("35=A 34=1"),
        line("35=8 34=2", "withheld"),
        line("35=8 34=5"),
        line("35=8 34=2 43=Y"),
        line("35=4 34=3 43=Y 123=Y 36=5"),
    ):
        conduct.record_outbound(each)
        awaited.append(conduct.next_to_client)
    assert awaited == [2, 2, 2, 3, 6]


@pytest.mark.parametrize(
    ("fractions", "arrivals_ms", "overruns"),
    [
        ([".001", ".002", ".101"], [0, 0, 0], False),
        ([".001", ".002", ".098123456"], [0, 500, 900], True),
        (["", "", ""], [0, 1, 100], False),
        ([".000", ".000", ".000"], [0, 1, 100], False),
        (["", "", ""], [0, 1, 50], True),
    ],
)
def test_pace_goes_by_the_clients_clock_if_that_is_fine_enough(fractions, arrivals_ms, overruns):
    lines = [line(f"52=20170724-14:00:00{each}") for each in fractions]
    for each, arrival_ms in zip(lines, arrivals_ms, strict=True):
        each.wall_ns = arrival_ms * 10**6
    with pytest.raises(CaseFailure, match="overran") if overruns else nullcontext():
        check_throttle(lines, Pace(messages=2, window_ms=100))
