"""simplefix frames the messages, and the standard library wraps them."""

import bz2
import csv
import gzip
import io
import json
import lzma
from compression import zstd

import pytest
import simplefix
from hypothesis import given, settings
from hypothesis import strategies as st

from bumpex.config.text_files import InputFileError
from bumpex.server.testing.fix_logs.reader import read_fix_logs
from bumpex.server.testing.fix_logs.remarks import Remarks

TEXT = 'say "é" \\ a/b'
STAMP = "2024-05-07 15:00:02.250"


def wire(seq=2, body=((58, TEXT),), sender="FIRM", sent="20240507-15:00:02"):
    message = simplefix.FixMessage()
    for pair in ((8, "FIX.4.2"), (35, "D"), (34, seq), (49, sender), (56, "V"), (52, sent), *body):
        message.append_pair(*pair)
    return message.encode()


def csv_row(text):
    row = io.StringIO()
    csv.writer(row).writerow([STAMP, "out", text, "ok"])
    return row.getvalue()


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*logs):
        paths, remarks = [], Remarks()
        for name, log in zip("abc", logs, strict=False):
            (tmp_path / name).write_bytes(log if isinstance(log, bytes) else log.encode())
            paths.append((tmp_path / name).relative_to(tmp_path))
        return list(read_fix_logs(paths, remarks)), remarks.lines()

    return run


WRAPPERS = {
    "quickfix": lambda m: f"20240507-15:00:02.250000000 : {m}",
    "quickfixj": lambda m: f"{STAMP} INFO quickfixj.msg.outgoing - FIX.4.2:FIRM->V: {m}",
    "screen": lambda m: f"<20240507-15:00:02.250, FIX.4.2:FIRM->V, outgoing> ({m})",
    "onixs": lambda m: f"20240507-15:00:02.250000 OUT {m}",
    "local time": lambda m: f"2024-05-07 20:30:02,250 {m}",
    "logfmt": lambda m: f"ts={STAMP} msg={m} level=info",
    "quoted logfmt": lambda m: f"ts={STAMP} msg={json.dumps(m)} level=info",
    "json": lambda m: json.dumps({"msg": m, "time": STAMP}),
    "json with pipes": lambda m: json.dumps({"time": STAMP, "in": {"m": m.replace("\x01", "|")}}),
    "gson": lambda m: json.dumps({"time": STAMP, "msg": m}).replace("=", "\\u003d"),
    "python bytes": lambda m: f"{STAMP} {m.encode()!r}",
    "csv": csv_row,
    "rsyslog": lambda m: f"{STAMP} host fix: " + m.replace("\x01", "#001"),
    "caret": lambda m: f"{STAMP} " + m.replace("\x01", "^A"),
    "named": lambda m: f"{STAMP} " + m.replace("\x01", "<SOH>"),
    "picture": lambda m: f"{STAMP} " + m.replace("\x01", "␁"),
}


@pytest.mark.parametrize("wrap", WRAPPERS.values(), ids=WRAPPERS)
def test_a_message_reads_the_same_however_it_is_wrapped(read, wrap):
    (message,), remarks = read("started\n" + wrap(wire().decode()) + "\n")
    assert [tag for tag, _ in message.pairs] == [8, 9, 35, 34, 49, 56, 52, 58]
    assert (message.tags[58], message.location, remarks) == (TEXT, "a:2", [])
    assert message.time_ns == 1_715_094_002_250_000_000 and message.has_right_checksum


def test_a_changed_byte_shows_in_the_checksum(read):
    assert not read(wire().replace(b"say", b"sat"))[0][0].has_right_checksum


@pytest.mark.parametrize("codec", [gzip, bz2, lzma, zstd])
def test_a_log_may_be_compressed(read, codec):
    assert read(codec.compress(wire())) == read(wire())


def test_both_ends_give_each_message_once_whatever_their_time_zones(read):
    first, second = wire(2), wire(3, sent="20240507-15:00:03")
    client = b"2024-05-07 11:00:02 %b\n2024-05-07 11:00:03 %b\n" % (first, second)
    venue = b"2024-05-07 15:00:02.1 %b\n" % wire(2, sender="OTHER")
    messages, remarks = read(client, venue + b"2024-05-07 15:00:03.1 %b\n" % second)
    assert [each.location for each in messages] == ["a:1", "b:1", "a:2"]
    assert remarks == ["b:2: taken once, because it is logged twice (1 in all)"]


def test_raw_data_may_hold_what_looks_like_fields(read):
    data = b"x\x0110=000\x018=FIX.4.2\x019=5\x0158=y"
    (message,), _ = read(wire(body=[(354, len(data)), (355, data), (1, "A")]))
    assert message.pairs[-2:] == [(355, data.decode()), (1, "A")]


@pytest.mark.parametrize("cut", [6, 12, 40])
def test_a_message_that_is_wrapped_over_lines_is_joined(read, cut):
    assert read(wire()[:cut] + b"\n" + wire()[cut:]) == read(wire())


def test_a_text_may_hold_a_line_break(read):
    assert read(wire(body=[(58, "a\nb")]))[0][0].tags[58] == "a\nb"


def test_what_cannot_be_read_is_counted_and_named(read):
    lines = [wire(2)[:50], wire(3)[:50] + wire(4), wire(5).replace(b"\x01", b""), wire(6)[:-8]]
    messages, remarks = read(b"\n".join([*lines, wire(7).replace(b"49=", b"48=")]))
    assert [each.tags[34] for each in messages] == ["4"]
    assert remarks == [
        "a:1, a:2, a:3: left out, because it is cut short or its fields have no separator"
        " (4 in all)",
        "a:5: left out, because it lacks tag 35, 49 or 56 (1 in all)",
    ]


@pytest.mark.parametrize("size", [4_000_000, 9_000_000])
def test_a_huge_text_full_of_separators_is_named_and_the_rest_is_read(read, size):
    huge = wire(body=[(58, "|" * size)]).replace(b"\x01", b"|")
    messages, remarks = read(huge + b"\n" + wire(3))
    assert [each.location for each in messages] == ["a:2"]
    assert remarks == ["a:1: left out, because a message may have 1 MiB (1 in all)"]
    with pytest.raises(InputFileError, match="may have 1 MiB"):
        read(huge)


def test_a_long_text_full_of_separators_is_kept(read):
    log = wire(body=[(58, "|" * 900_000)]).replace(b"\x01", b"|")
    assert read(log)[0][0].tags[58] == "|" * 900_000


def test_a_log_without_line_breaks_may_be_of_any_length(read):
    messages, remarks = read(b"".join(wire(n, [(58, "x" * 9_001)]) for n in range(1_000)))
    assert ([int(each.tags[34]) for each in messages], remarks) == (list(range(1_000)), [])


@settings(max_examples=100, derandomize=True, deadline=None)
@given(st.lists(st.binary(min_size=1).filter(lambda b: not set(b) & set(b"\x01\r\n")), max_size=4))
def test_every_byte_of_a_value_is_kept(tmp_path_factory, values):
    path = tmp_path_factory.getbasetemp() / "bytes.log"
    path.write_bytes(b'x "' + wire(body=[(58, each) for each in values]))
    (message,) = read_fix_logs([path], Remarks())
    assert [v.encode(errors="surrogateescape") for t, v in message.pairs if t == 58] == values


def test_a_nul_before_the_first_message_is_not_utf_16(read):
    assert read(b"\0" + wire()) == read(wire())


def test_an_empty_log_among_others_is_named(read):
    messages, remarks = read("", wire())
    assert len(messages) == 1
    assert remarks == ["a: there is no whole FIX message in this file (1 in all)"]
