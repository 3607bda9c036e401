"""The load client's counting, on replies spelt out by hand."""

import pytest

from bumpex.server.tools.bench.reply_counter import ReplyCounter, RunInvalid
from tests.server.tools.bench.replies import wire

REPLIES = wire(
    "35=A|98=0|108=0",
    "35=8|11=1|150=0|39=0",
    "35=8|11=1|150=1|39=1|110=100",
    "35=8|11=2|41=1|150=5|39=1",
    "35=8|11=2|150=2|39=2",
    "35=8|11=4|41=3|150=4|39=4",
)


@pytest.mark.parametrize("size", [1, 2, 7, 8, 9, 50, len(REPLIES)])
def test_the_counts_do_not_depend_on_where_reads_end(size):
    tally = ReplyCounter()
    for start in range(0, len(REPLIES), size):
        tally.add(REPLIES[start : start + size])
    assert (tally.logons, tally.acks, tally.fills) == (1, 3, 2)


@pytest.mark.parametrize(
    "body",
    [
        "35=8|11=1|150=8|58=rejected",
        "35=8|11=1|150=4|58=cancelled unasked",
        "35=9|11=2|41=1|58=too late",
        "35=3|45=2|58=malformed",
        "35=5|58=logged out",
    ],
)
def test_anything_else_spoils_the_run_and_is_quoted(body):
    with pytest.raises(RunInvalid) as caught:
        ReplyCounter().add(REPLIES + wire(body) + REPLIES)
    assert str(caught.value) == f"an unexpected reply: 8=FIX.4.2|9=0|{body}"
