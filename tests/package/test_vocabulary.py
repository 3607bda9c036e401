"""The words for each report that docs/reference/fix-orders.md and docs/reference/pillar.md list."""

from typing import get_args

import pytest

from bumpex.feed import MESSAGE_TYPES
from bumpex.feeds.reading import PLAIN_KEYS
from bumpex.vocabulary import REPORT_WORDS, ReportWord, classify, report_word


def kind_of(text):
    fields = (field.split("=") for field in f"35=8|{text}".split("|"))
    return classify({int(tag): value for tag, value in fields})


@pytest.mark.parametrize(
    ("text", "event", "status"),
    [
        ("150=0", "accepted", "new"),
        ("150=8", "rejected", "rejected"),
        ("150=1", "partially_filled", "partially_filled"),
        ("150=2", "filled", "filled"),
        ("150=F|151=100", "partially_filled", "partially_filled"),
        ("150=F|151=0", "filled", "filled"),
        ("150=3", "expired", "expired"),
        ("150=4", "cancelled", "cancelled"),
        ("150=5", "replaced", "replaced"),
        ("150=6", "pending_cancel", "pending_cancel"),
        ("150=E", "pending_replace", "pending_replace"),
        ("150=C", "reduced", "self_trade_prevented"),
        ("150=D|378=5", "reduced", "restated"),
        ("150=D|378=4", "refilled", "restated"),
        ("150=2|20=1", "busted", "busted"),
        ("150=H", "busted", "busted"),
        ("35=9", "cancel_rejected", "cancel_rejected"),
    ],
)
def test_both_names_of_a_report_match_it_in_both_places_and_no_other_does(text, event, status):
    kind = kind_of(text)
    assert (kind.event, kind.status) == (event, status)
    assert set(filter(kind.matches_event, REPORT_WORDS)) == {event, status}
    assert set(filter(kind.matches_status, REPORT_WORDS)) == {event, status}


@pytest.mark.parametrize(
    ("text", "in_wait_for", "in_a_scenario"),
    [
        ("150=M", {"pending_replace", "pending_modify"}, {"pending_modify"}),
        ("150=2|20=3", {"status"}, {"status", "filled"}),
        ("150=I|39=2", {"status"}, {"status", "filled"}),
        ("150=0|20007=2", {"accepted", "new", "refilled"}, {"accepted", "new", "refilled"}),
        ("150=Z", {"other"}, {"other"}),
    ],
)
def test_the_reports_with_more_or_fewer_names(text, in_wait_for, in_a_scenario):
    kind = kind_of(text)
    assert set(filter(kind.matches_event, REPORT_WORDS)) == in_wait_for
    assert set(filter(kind.matches_status, REPORT_WORDS)) == in_a_scenario


def test_a_type_checker_allows_the_words_that_wait_for_takes():
    assert set(map(report_word, get_args(ReportWord))) == set(REPORT_WORDS)


def test_a_feed_knows_the_types_that_its_decoder_gives():
    assert {feed: list(types) for feed, types in PLAIN_KEYS.items()} == MESSAGE_TYPES
