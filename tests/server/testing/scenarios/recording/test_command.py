"""The log is written by hand, as another venue's session with one side of a fill."""

import re
from pathlib import Path

import pytest

LOG = Path(__file__).with_name("sample-log.txt").read_text()


def test_a_log_replays_with_an_invented_counterparty_and_no_password(record, bumpex):
    text, output = record(LOG)
    assert "--market counterparty; it replays without a difference" in output
    assert "sesame" not in text and "X77" not in text and text.count("32=100") == 1
    assert bumpex("replay", "s.yaml")[0] == 0


@pytest.mark.parametrize(
    "log",
    [
        LOG.replace("|", "\x01"),
        LOG.replace("|", "^A"),
        LOG.replace("|", " | "),
        LOG.replace("\n", "\r\n\r\n").encode("utf-16"),
        re.sub(r"(?m)^\S+ : ", "", LOG),
        re.sub(r"(?m)^\S+ : |\n", "", LOG),
        re.sub(r"(?m)^20170724-(\S+)\.(\d+) : (.*)", r"2017-07-24 \1,\2 INFO in (\3)", LOG),
    ],
    ids=["soh", "caret", "spaced", "utf-16", "bare", "one line", "log4j"],
)
def test_a_log_reads_the_same_however_it_is_kept(record, log):
    assert record(log, "--market=counterparty")[0] == record(LOG, "--market=counterparty")[0]


def test_the_diff_names_every_field_and_goes_on_after_the_first(record, bumpex):
    record(
        LOG.replace("151=300", "151=299").replace("|30=XASE", "|9999=x"), "--market=counterparty"
    )
    code, output = bumpex("replay", "s.yaml")
    assert code == 1
    assert re.findall(r"\S+ \S+: expected .*", output) == [
        "LeavesQty (151): expected '299', actual '300'",
        "tag 9999: expected 'x', actual absent",
        "LastMkt (30): expected absent, actual 'XASE'",
    ]


def test_a_line_that_is_cut_short_is_named(record):
    assert "fix.log:9: left out" in record(LOG[:-40], "--market=empty")[1]


def test_a_file_without_fix_is_an_error(record):
    assert record("hello") == (
        None,
        "Error: fix.log: there is no whole FIX message in it, from 8=FIX to 10=\n",
    )


def test_a_file_is_not_overwritten_unasked(record, bumpex):
    record(LOG, "--market=empty")
    assert "give --force" in bumpex("record", "fix.log", "-o", "s.yaml")[1]
    assert "one of the logs" in bumpex("record", "fix.log", "-o", "fix.log", "--force")[1]


def test_latin_1_and_utf_8_lines_may_share_a_log(record):
    encoded = LOG.replace("|35=D|", "|35=D|354=3|355=Zoë|", 1).encode("latin-1")
    text, output = record("Démarrage\n".encode() + encoded, "--market=counterparty")
    assert "354=3|355=Zo\\xEB" in text and "without a difference" in output


def test_a_log_may_be_larger_than_a_scenario(record):
    chatter = f"DEBUG {'x' * 2**20}\n" * 17
    assert record(chatter + LOG, "--market=empty")[0] == record(LOG, "--market=empty")[0]


def test_a_limit_or_a_symbol_picks_a_part_that_replays(record):
    text, output = record(LOG, "--limit=3")
    assert "only the first 3" in output and "without a difference" in output
    assert (text.count("send:"), text.count("expect:")) == (1, 0)
    other = "8=FIX.4.2|35=D|49=FIRM|56=XASE|11=Z|55=OTHER|10=000|\n"
    symbol = re.search(r"\|55=(\w+)", LOG)[1]
    options = ["--market=counterparty", f"--symbol={symbol.lower()}"]
    text, output = record(other + LOG, *options)
    assert text == record(LOG, options[0])[0] and "fix.log:1: left out" in output
    assert "no message is about NONE" in record(LOG, "--symbol=NONE")[1]


def test_a_lost_line_lists_no_symbol_of_its_own(record):
    lines = LOG.splitlines(keepends=True)
    back = "".join(lines[:2]).replace("|34=1|", "|34=9|").replace("14:00:00", "14:00:42")
    text, _ = record(LOG + back, "--market=counterparty")
    assert "- disconnect:" in text
    assert re.findall(r"symbol: (\w+), previous_close", text) == ["MSFT"]


@pytest.mark.parametrize("name", ["s.yaml.gz", "s.yaml.zst"])
def test_a_scenario_is_compressed_if_its_name_says_so(bumpex, tmp_path, name):
    (tmp_path / "fix.log").write_text(LOG)
    assert bumpex("record", "fix.log", "-o", name)[0] == 0
    assert b"steps:\n  - " not in (tmp_path / name).read_bytes()
    assert bumpex("replay", name)[0] == 0
