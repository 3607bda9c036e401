"""The tap, the window of recent messages, and the message logs."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from structlog.testing import capture_logs

from bumpex.gateway.session import events
from bumpex.gateway.wire.masking import mask_secrets
from bumpex.gateway.wire.message import parse_message
from bumpex.server.control.message_search import MessageQuery, search_messages
from bumpex.server.core.incremental import run_to_completion
from bumpex.server.exchange.message_log import MessageLog
from bumpex.server.exchange.message_window import MessageWindow
from tests.support.session_harness import SessionHarness
from tests.support.times import START_NS
from tests.support.wire_text import frame, wire


def find(harness, **query):
    return json.loads(run_to_completion(search_messages(harness.exchange, MessageQuery(**query))))


def test_the_tap_publishes_every_event_in_order_with_times_from_before_the_delay():
    harness, published = SessionHarness(), []
    harness.exchange.fix.tap.subscribe(published.append)
    harness.log_on()
    harness.send_bytes(harness.encode("35=0|554=hunter2")[:-4] + b"999\x01")
    harness.set_next_seq(2)
    harness.request("35=5")
    harness.log_on(seq=1)
    assert [(type(each), (each.wall_ns - START_NS) // 1000) for each in published] == [
        (events.MessageReceived, 0),
        (events.SessionLoggedOn, 350),
        (events.MessageSent, 350),
        (events.GarbledReceived, 1000),
        (events.MessageReceived, 1000),
        (events.MessageSent, 1350),
        (events.SessionEnded, 1350),
        (events.MessageReceived, 2000),
        (events.MessageSent, 2350),
        (events.LogonRejected, 2350),
    ]
    assert {each.comp_id for each in published} == {"BROKER1"}
    assert "hunter2" not in repr(published)
    harness.exchange.fix.tap.unsubscribe(published.append)
    harness.log_on()
    assert len(published) == 10


@pytest.mark.parametrize(
    ("sent", "shown"),
    [
        ("553=ME|554=hunter2|925=hunter3|", "553=ME|554=***|925=***|"),
        ("95=8|96=hun|1=r2|141=Y|", "95=3|96=***|141=Y|"),
        ("95=3|96=21N|554=hunter2|", "95=3|96=21N|554=***|"),
        ("553=ME^A554=hunter2|", "553=ME^A554=***|"),
        ("108=30554=hunter2|", "108=30554=***|"),
        ("554=hunter2|554=hunter2|", "554=***|554=***|"),
        ("354=13|355=a|554=hunter2|", "354=9|355=a|554=***|"),
        ("196=1|", "196=1|"),
    ],
)
def test_masking_leaves_a_well_formed_message(sent, shown):
    assert mask_secrets(parse_message(frame(f"35=A|{sent}"))) == frame(f"35=A|{shown}")


def test_the_window_names_tags_and_filters():
    harness = SessionHarness()
    harness.log_on()
    harness.order("Alpha")
    harness.request("35=1|112=X")
    (found,) = find(harness, search="|11=alpha|", direction="in")["messages"]
    assert (found["name"], found["seq"], found["time"]) == (
        "NewOrderSingle",
        2,
        "2017-07-24T14:00:00.001000Z",
    )
    assert {"tag": 11, "name": "ClOrdID", "value": "Alpha"} in found["fields"]
    for query, types in [
        ({}, "AAD810"),
        ({"limit": 2}, "10"),
        ({"heartbeats": False, "limit": 2}, "81"),
        ({"msg_type": "A"}, "AA"),
        ({"session": "BROKER2"}, ""),
    ]:
        assert "".join(each["msg_type"] for each in find(harness, **query)["messages"]) == types


def test_polling_gives_each_message_once_and_counts_what_it_missed():
    harness = SessionHarness(fix={"recent_messages": 10})
    harness.log_on()
    cursor = find(harness)["cursor"]
    for _ in range(8):
        harness.request("35=1|112=X")
    pages = []
    for _ in range(3):
        page = find(harness, after=cursor, limit=3, direction="in")
        cursor = page["cursor"]
        pages.append(([each["seq"] for each in page["messages"]], page["more"], page["missed"]))
    assert pages == [([5, 6, 7], True, 6), ([8, 9], False, 0), ([], False, 0)]


@given(st.lists(st.integers(1, 7), max_size=8), st.integers(0, 20), st.integers(90, 160))
def test_the_window_holds_the_newest_messages_however_they_were_batched(sizes, limit, after):
    window, by_id = MessageWindow(100, limit), {}
    for size in sizes:
        ids = range(100 + len(by_id), 100 + len(by_id) + size)
        for n in ids:
            kind, fault = ((events.MessageReceived, False), (events.MessageSent, "garbled"))[n % 2]
            by_id[n] = kind("B", 1, n, n, b"%d" % n, fault)
        window.add([by_id[n] for n in ids])
    snapshot = window.since(after)
    window.add([events.MessageSent("B", 1, 0, 0, b"later", "")] * 30)
    found = {n: snapshot.get(n) for n in reversed(range(snapshot.first_id, 100 + len(by_id)))}
    assert found == {n: by_id[n] for n in list(by_id)[::-1][:limit] if n > after}
    assert snapshot.count == len(found)


def test_a_log_line_is_a_timestamp_and_a_message_whatever_the_message_holds(tmp_path):
    log = MessageLog(tmp_path, "XASE-B", 10_000)
    log.add(START_NS + 1, wire("8=FIX.4.2|58=a\r\nb|"))
    log.close()
    expected = wire("20170724-14:00:00.000000001 : 8=FIX.4.2|58=a  b|\n")
    assert (tmp_path / "XASE-B.messages.log").read_bytes() == expected


def test_a_log_carries_on_after_a_torn_line(tmp_path):
    (tmp_path / "B.messages.log").write_bytes(b"torn")
    log = MessageLog(tmp_path, "B", 10_000)
    log.add(START_NS, b"next")
    assert b"".join(log.read()) == b"torn\n20170724-14:00:00.000000000 : next\n"
    log.close()


@given(st.integers(0, 300), st.booleans())
def test_a_log_keeps_the_newest_lines_within_its_limit(tmp_path_factory, count, named):
    log = MessageLog(tmp_path_factory.mktemp("log") if named else None, "B", 2000)
    for number in range(count):
        log.add(START_NS, b"%09d" % number)  # Each line takes 40 bytes.
    numbers = [int(line[-9:]) for line in b"".join(log.read()).splitlines()]
    log.close()
    assert numbers == list(range(count - len(numbers), count))
    assert min(count, 25) <= len(numbers) <= 50


def test_a_log_that_cannot_be_written_says_so_once(tmp_path):
    (tmp_path / "file").touch()
    log = MessageLog(tmp_path / "file", "B", 100)
    with capture_logs() as logs:
        for _ in range(5):
            log.add(START_NS, b"x" * 50)
    assert [each["event"] for each in logs] == ["fix_log_failed"]


@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 1, 999_999_999, 10**9]),
            st.sampled_from([b"a", b"%d", b"a\rb", b"\n%d" % (START_NS // 10**9)]),
        ),
        min_size=1,
        max_size=4,
    )
)
def test_a_batch_is_logged_as_its_messages_are_one_by_one(entries):
    single, batched = MessageLog(None, "B", 10_000), MessageLog(None, "B", 10_000)
    for after_ns, message in entries:
        single.add(START_NS + after_ns, message)
    batched.add_many([START_NS + ns for ns, _ in entries], [message for _, message in entries])
    assert b"".join(batched.read()) == b"".join(single.read())
    single.close()
    batched.close()
