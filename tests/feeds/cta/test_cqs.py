"""CQS: sequence numbers, quotes, the NBBO and LULD indicators."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from bumpex.engine import market_events as events
from bumpex.engine.prices import parse_price as px
from bumpex.engine.states import HaltReason, Phase, ShortSaleTest
from bumpex.feeds.reading import FeedReader
from tests.support.publisher_harness import ABCD, NOW, PublisherHarness

BANDS = events.BandsChanged("ABCD", px("9"), px("11"))


def quote(venue, bid, ask, bid_size=100, ask_size=100):
    bid_side = (px(bid), bid_size) if bid else (None, 0)
    ask_side = (px(ask), ask_size) if ask else (None, 0)
    return events.QuoteChanged("ABCD", venue, events.Quote(*bid_side, *ask_side))


@pytest.mark.parametrize("name", ["cqs", "cts"])
def test_sequence_numbers_over_two_days(name):
    feed = PublisherHarness(name, opening=[])

    def last_sent():
        (reading,) = FeedReader(name).read(feed.publisher.line_integrity(NOW)[name == "cts"])
        return reading.seq

    assert last_sent() == 0
    day = (events.DayStarted((ABCD,)), events.CircuitBreakerTripped(1), events.DayEnded())
    assert [(r.seq, r.type, r.packet["MessagesInBlock"]) for r in feed.read(*day, *day)] == [
        (0, "start_of_day", 1),
        (1, "reference", 2),
        (2, "circuit_breaker", 2),
        (3, "end_of_day", 1),
    ] * 2
    assert last_sent() == last_sent() == 3


def test_a_burst_fills_blocks_to_the_limit():
    readings = PublisherHarness("cqs").read(*[quote("ARCX", "10", "10.1")] * 13)
    assert [(r.seq, r.fields["MessageID"], r.packet["BlockSize"]) for r in readings[10:]] == [
        (13, 11, 20 + 11 * 87 + 1),
        (14, 1, 20 + 2 * 87),
        (15, 2, 20 + 2 * 87),
    ]


def test_the_nbbo_indicator_says_what_changed():
    assert PublisherHarness("cqs").wire(
        "ParticipantID NBBOIndicator MessageLength",
        quote("ARCX", "10.00", "10.10"),
        quote("XNAS", "10.00", "10.11"),
        quote("XASE", "10.01", None),
        quote("XASE", None, None),
        quote("XNAS", None, None),
        quote("ARCX", None, None),
    ) == [
        ("P", "G", 87),
        ("T", "A", 87),
        ("A", "U", 123),
        ("A", "U", 123),
        ("T", "A", 87),
        ("P", "O", 87),
    ]


def test_an_empty_side_of_the_nbbo_is_a_blank_appendage():
    (block,) = PublisherHarness("cqs").packets(quote("XASE", "10.01", None))
    bid = b"AR" + (10_010_000).to_bytes(8) + (100).to_bytes(4) + b"    "
    assert block[20 + 87 : -1] == bid + b"  " + bytes(12) + b"    "


def test_a_halt_clears_every_quote_and_stays_in_force_when_a_restriction_starts():
    feed = PublisherHarness("cqs")
    feed.read(quote("ARCX", "10.05", "10.06"))
    assert feed.wire(
        "ParticipantID QuoteCondition SecurityStatus ShortSaleRestriction NBBOIndicator",
        events.Halted("ABCD", HaltReason.LULD_PAUSE),
        events.ShortSaleTestChanged("ABCD", ShortSaleTest.ACTIVATED),
        events.Resumed("ABCD"),
        quote("XNAS", "10.00", "10.10"),
        events.ShortSaleTestChanged("ABCD", ShortSaleTest.OFF),
        quote("XNAS", "10.00", "10.10"),
    ) == [
        ("A", " ", "M", " ", "O"),
        ("A", " ", "M", "A", "O"),
        ("A", " ", "T", "E", "O"),
        ("T", "R", " ", "E", "G"),
        ("A", "R", " ", "D", "A"),
        ("T", "R", " ", " ", "A"),
    ]


def test_bands_are_set_republished_and_withdrawn():
    assert PublisherHarness("cqs").wire(
        "ParticipantID SIPGenerated SecurityStatus BidPrice BidSize OfferPrice",
        BANDS,
        BANDS,
        events.BandsChanged("ABCD", None, None),
    ) == [
        ("S", "S", "0", 9_000_000, 0, 11_000_000),
        ("S", "S", "9", 9_000_000, 0, 11_000_000),
        ("S", "S", "0", 0, 0, 0),
    ]


@pytest.mark.parametrize(
    ("bid", "ask", "indicators"),
    [
        ("10", "10.01", " A"),
        ("9", "11", " A"),
        ("8.99", "10", " B"),
        ("10", "11.01", " C"),
        ("8.99", "11.01", " D"),
        ("11", None, " E"),
        (None, "9", " F"),
        ("11", "11.01", " G"),
        ("8.99", "9", " H"),
        ("11", "9", " I"),
        ("11.01", "11.02", "AC"),
        ("8.98", "8.99", "BB"),
    ],
)
def test_luld_indicators(bid, ask, indicators):
    sent = PublisherHarness("cqs").wire(
        "LULDIndicator NBBOLULDIndicator", BANDS, quote("ARCX", bid, ask)
    )
    assert sent[-1] == tuple(indicators)


def test_there_is_no_nbbo_luld_indicator_outside_regular_hours():
    published = (BANDS, events.PhaseChanged(Phase.LATE), quote("ARCX", "10", "10.01"))
    assert PublisherHarness("cqs").wire("NBBOLULDIndicator", *published)[-1] == (" ",)


def test_a_band_that_moves_through_a_quote_takes_it_out_of_the_nbbo():
    feed = PublisherHarness("cqs")
    feed.read(BANDS, quote("ARCX", "10.60", "10.70"), quote("XNAS", "10.40", "10.80"))
    bands, republished = feed.read(events.BandsChanged("ABCD", px("8.5"), px("10.5")))
    assert (bands.fields["NBBOIndicator"], bands.fields["BestBidPrice"]) == ("U", 10_400_000)
    assert (republished.fields["SIPGenerated"], republished.fields["LULDIndicator"]) == ("S", "A")
    assert [republished.plain[key] for key in ("venue", "bid", "nbb")] == ["ARCX", "10.60", "10.40"]


SIDE = st.tuples(st.sampled_from([None, "10.01", "10.02"]), st.sampled_from([100, 200]))


@given(st.lists(st.tuples(st.sampled_from(["XASE", "ARCX", "XNAS"]), SIDE, SIDE), max_size=30))
def test_the_nbbo_ranks_by_price_then_size_then_time(steps):
    feed, quotes = PublisherHarness("cqs"), {"nbb": {}, "nbo": {}}
    for time, (venue, bid, ask) in enumerate(steps):
        (reading,) = feed.read(quote(venue, bid[0], ask[0], bid[1], ask[1]))
        for key, sign, side in (("nbb", -1, bid), ("nbo", 1, ask)):
            if quotes[key].get(venue, ())[:2] != side:
                quotes[key][venue] = (*side, time)
            ranked = sorted(
                ((sign * float(price), -size, since), (price, size, name))
                for name, (price, size, since) in quotes[key].items()
                if price
            )
            best = tuple(reading.plain[key + suffix] for suffix in ("", "_size", "_venue"))
            assert best == (ranked[0][1] if ranked else (None, 0, None))
