"""A firm's own tags, under each value of `unknown_tags`."""

import pytest

from tests.support.exchange_harness import ExchangeHarness
from tests.support.restart_harness import RestartHarness

ORDER = "11=A|21=1|55=ABCD|54=1|38=100|40=2|44=10|60=20170724-14:00:00"
PILLAR = {"comp_id": "PILLAR1", "dialect": "pillar", "password": "bumpex", "mpid": "PLRA"}


def exchange(mode, version="4.2", **settings):
    sessions = [
        {"comp_id": "BROKER1", "unknown_tags": mode},
        {"comp_id": "BROKER2"},
        PILLAR | {"unknown_tags": mode},
        {"comp_id": "PLAIN", "drop_copy": True},
        {"comp_id": "FULL", "drop_copy": True, "unknown_tags": "echo"},
    ]
    return ExchangeHarness(version, validate=False, sessions=sessions, **settings)


def send_as_written(harness, msg_type, text):
    """Unlike the harness's own `send`, this keeps repeated tags."""
    pairs = [(int(tag), value) for tag, value in (each.split("=", 1) for each in text.split("|"))]
    data = harness.initiators["BROKER1"].encode(msg_type, pairs, harness.clock.time_ns)
    harness.send_bytes("BROKER1", data)
    return harness.receive("BROKER1")


def after(tag, report):
    """The fields between the first occurrence of a tag and the trailer."""
    start = [each for each, _ in report.pairs].index(tag) + 1
    return "|".join(f"{each}={value}" for each, value in report.pairs[start:-1])


OWN_TAGS = [
    ("6001=VWAP", "6001=VWAP"),
    ("6001=50%b a=b", "6001=50%b a=b"),
    ("526=X|581=1", "526=X|581=1"),  # FIX 4.4's
    ("262=REQ", "262=REQ"),  # A MarketDataRequest's
    ("453=2|448=A|447=D|452=1|448=B|447=D|452=3", "453=2|448=A|447=D|452=1|448=B|447=D|452=3"),
    ("7000=2|7001=a|55=X|38=1|7001=b|55=Y|38=2", "7000=2|7001=a|55=X|38=1|7001=b|55=Y|38=2"),
    ("78=2|79=A|7002=x|80=50|79=B|80=50|7002=y|6001=Z", "6001=Z"),
    ("37=MINE|14=0|554=secret|1128=9|360=3|361=abc|6001=Z", "6001=Z"),
]


@pytest.mark.parametrize(("own", "echoed"), OWN_TAGS)
@pytest.mark.parametrize("layout", ["{own}|{order}", "{order}|{own}"])
def test_own_tags_are_rejected_ignored_or_echoed(own, echoed, layout):
    text = layout.format(own=own, order=ORDER)
    assert [each[35] for each in send_as_written(exchange("reject"), "D", text)] == ["3"]
    for mode, expected in (("ignore", ""), ("echo", echoed)):
        harness = exchange(mode)
        for cl_ord_id in "ABC":  # The later orders match the first one's pattern.
            [ack] = send_as_written(harness, "D", text.replace("11=A", f"11={cl_ord_id}"))
            assert ack.select(11, 39, 55, 38) == f"11={cl_ord_id}|39=0|55=ABCD|38=100"
            assert after(20, ack) == expected


def test_an_own_tag_that_is_variable_in_another_version_keeps_each_orders_value():
    harness = exchange("echo")
    for value in "XYZ":
        assert harness.request("BROKER1", f"35=D|11={value}|526={value}", 526) == [f"526={value}"]


@pytest.mark.parametrize("comp_id", ["BROKER1", "PILLAR1"])
def test_they_follow_the_order_through_its_life(comp_id):
    harness = exchange("echo")

    def request(text):
        return harness.request(comp_id, text, 35, 11, 6001)[-1]

    assert request("35=D|11=A|38=300|6001=one") == "35=8|11=A|6001=one"
    assert harness.request("BROKER2", "35=D|11=S|54=2", 6001) == ["", ""]
    assert harness.receive_fields(comp_id, 32, 6001) == ["32=100|6001=one"]
    assert request("35=G|11=B|41=A|38=400") == "35=8|11=B|6001=one"
    assert request("35=G|11=C|41=B|38=500|6001=two") == "35=8|11=C|6001=two"
    assert request("35=G|11=D|41=C|38=500|44=10.001|6001=three") == "35=9|11=D|6001=three"
    assert request("35=F|11=E|41=C") == "35=8|11=E|6001=two"
    assert request("35=D|11=F|55=NONE|6001=four") == "35=8|11=F|6001=four"


def test_a_drop_copy_gets_them_only_if_it_echoes_too():
    harness = exchange("echo", logged_on=("BROKER1", "PLAIN", "FULL"))
    harness.request("BROKER1", "35=D|11=A|6001=one")
    assert harness.receive_fields("PLAIN", 11, 6001) == ["11=A"]
    assert harness.receive_fields("FULL", 11, 6001) == ["11=A|6001=one"]


def test_session_messages_may_have_them_too():
    harness = exchange("ignore", logged_on=())
    harness.connect("BROKER1")
    assert harness.request("BROKER1", "35=A|98=0|108=0|9001=x|1137=7", 35, 9001) == ["35=A"]
    assert harness.request("BROKER1", "35=1|112=T|9001=x", 35, 112) == ["35=0|112=T"]


def test_a_tag_that_changes_the_orders_meaning_is_not_ignored():
    harness = exchange("ignore")
    assert harness.request("BROKER1", "35=D|11=A|835=1", 39) == ["39=8"]
    assert harness.request("PILLAR1", "35=D|11=A|99=9.50", 39) == ["39=8"]


def test_too_many_to_echo_are_refused():
    harness = exchange("echo")
    assert harness.request("BROKER1", "35=D|11=A|6001=" + "x" * 2042, 39) == ["39=0"]
    [reject] = harness.request("BROKER1", "35=D|11=B|6001=" + "x" * 2043, 39, 6001, 58)
    assert reject.startswith("39=8|58=R098") and "2048 bytes" in reject


def test_they_survive_a_restart(tmp_path):
    sessions = [{"comp_id": "BROKER1", "unknown_tags": "echo"}, {"comp_id": "BROKER2"}]
    harness = RestartHarness(tmp_path, sessions=sessions)
    harness.reconnect()
    harness.order(0, "A", 1, 100, "10.00", t6001="one")
    harness.wait_us(2000)
    harness.crash()
    harness.catch_up()
    sent = []
    harness.exchange.fix.tap.subscribe(sent.append)
    harness.order(1, "S", 2, 100, "10.00")
    harness.wait_us(2000)
    harness.stop()
    [fill] = [each.data for each in sent if each.comp_id == "BROKER1"]
    assert b"\x0139=2\x01" in fill and b"\x016001=one\x01" in fill
