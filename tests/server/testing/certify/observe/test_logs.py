"""`certify --log`, on logs written by hand and on those of a client in virtual time."""

import gzip
import json

import pytest
from click.testing import CliRunner

from bumpex.initiator import Initiator, timestamp
from bumpex.server.cli.certify import certify
from tests.support.observed_run import ObservedRun
from tests.support.times import START_NS

ORDER = "11=A|55=IBM|54=1|38=100|40=2|44=150"
OPENING = f"""
    0.0 > A 98=0|108=30
    0.0 < A 98=0|108=30
    1.0 > D {ORDER}
    1.0 < 8 37=7|17=1|150=0|39=0|151=100|14=0|{ORDER}
    2.0 < 8 37=7|17=2|150=2|39=2|151=0|14=100|32=100|31=150|{ORDER}
"""
CANCEL = "F 11=B|41=A|55=IBM|54=1"


def log_text(script, client="FIRM"):
    """Each line has the seconds, `>` from the client or `<` to it, the MsgType and the fields."""
    sides = {">": Initiator(client, "VENUE", "4.2"), "<": Initiator("VENUE", client, "4.2")}
    lines = []
    for seconds, side, msg_type, *text in filter(None, map(str.split, script.splitlines())):
        fields = [each.split("=") for each in " ".join(text).split("|") if each]
        time_ns = START_NS + round(float(seconds) * 10**9)
        data = sides[side].encode(msg_type, [(int(tag), value) for tag, value in fields], time_ns)
        lines.append(f"{timestamp(time_ns)} : {data.decode()}\n")
    return "".join(lines)


@pytest.fixture
def grade(tmp_path):
    def run(content, *options, name="fix.log"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        result = CliRunner().invoke(certify, [f"--out={tmp_path}", "--log", str(path), *options])
        if result.exit_code != 2:
            report = json.loads((tmp_path / "certification.json").read_text())
            result.cases = {case["id"]: case for case in report["cases"]}
        return result

    return run


@pytest.fixture(scope="module")
def whole_log():
    return ObservedRun().log_lines()


def ids_with(result, outcome):
    return {name for name, case in result.cases.items() if case["outcome"] == outcome}


@pytest.mark.parametrize(
    ("rest", "outcome"),
    [
        (f"2.001 > {CANCEL}", "skipped"),
        (f"2 < 1 112=T\n 9 > {CANCEL}\n 9 > 0 112=T", "skipped"),
        (f"2 < 1 112=T\n 2.1 > 0 112=T\n 2.5 > {CANCEL}", "skipped"),
        (f"2 < 1 112=T\n 2.1 > 0 112=T\n 3.2 > {CANCEL}", "fail"),
        (f"20 > {CANCEL}", "fail"),
        (f"3.9 > {CANCEL}", "skipped"),
        (f"4 > {CANCEL}", "fail"),
        ("2 < 1 112=T\n 2.1 > 0 112=T", "pass"),
        ("31 > 0", "pass"),
        ("", "skipped"),
    ],
)
def test_a_cancel_of_a_filled_order_fails_only_once_the_fill_was_surely_read(grade, rest, outcome):
    assert grade(log_text(OPENING + rest)).cases["full-fill-accepted"]["outcome"] == outcome


def test_a_cancel_that_answers_each_fill_at_once_earns_no_pass(grade):
    """Each might have crossed its fill, so nothing fails. The last order is left alone."""
    other = OPENING.split("\n", 3)[3].replace("11=A", "11=C").replace("37=7", "37=8")
    script = f"{OPENING}2.001 > {CANCEL}\n{other}2.1 < 1 112=T\n 2.1 > 0 112=T"
    case = grade(log_text(script)).cases["full-fill-accepted"]
    assert case["outcome"] == "skipped"
    assert "too few orders were left alone" in case["remarks"][0]


def test_a_clordid_that_was_replaced_seconds_ago_fails_with_no_test_request(grade):
    replaced = ORDER.replace("11=A", "11=A2|41=A")
    script = OPENING.rsplit("2.0 <", 1)[0] + f"2 > G {replaced}\n 2 < 8 150=5|39=0|{replaced}\n"
    assert ids_with(grade(log_text(f"{script}2.5 > {CANCEL}")), "fail") == set()
    assert ids_with(grade(log_text(f"{script}5 > {CANCEL}")), "fail") == {"cancel-after-replace"}


@pytest.mark.parametrize(
    ("rest", "failed"),
    [
        ("2 < 1 112=T\n 5 > 5", {"test-request"}),
        ("2 < 1 112=T\n 2.1 > 0 112=U\n 2.2 > 5", {"test-request"}),
        ("2 < 1 112=T\n 2.1 > 5", set()),
        ("2 < 1 112=T\n 5 > 5\n 5 > 0 112=T", set()),
        ("2 < 2 7=2|16=0\n 5 > 5", {"lost-order"}),
        ("2 < 2 7=2|16=0\n 2.1 > 5", set()),
        ("2 < 0 58=LOST\n 2 < 0\n 5 > 5", {"lost-fill"}),
        ("2 < 0 58=LOST\n 2 < 1 112=T\n 2.1 > 0 112=T\n 2.2 > 5", {"lost-fill"}),
        ("2 < 0 58=LOST\n 2 < 0\n 2.1 > 5", set()),
        ("2 < 0 58=LOST\n 2 < 1 112=T\n 5 > 5", set()),
        ("2 < 0 58=LOST\n 2 < 0\n 2.1 > 2 7=4|16=0\n 5 > 5", set()),
    ],
)
def test_a_logout_does_not_excuse_what_the_client_left_unanswered(grade, rest, failed):
    lines = log_text(OPENING + rest).splitlines(keepends=True)
    assert ids_with(grade("".join(e for e in lines if "LOST" not in e)), "fail") == failed


def test_required_coverage_counts_only_what_the_wire_can_be_brought_to_show(grade):
    """`failover` is for the guided checklist, `bust` is incidental, and `logout` is not seen."""
    result = grade(log_text(OPENING), "--require-coverage", "--supports=replace")
    unseen = [e for e in result.cases.values() if e["skip_reason"] == "not_observed"]
    required = {each["id"] for each in unseen if each["is_required"]}
    assert required & {"failover", "bust", "logout"} == {"logout"}
    assert f"--require-coverage: {len(required)} more" in result.output


def test_time_proves_nothing_of_a_client_that_has_stopped_answering(grade):
    answered = OPENING.replace("1.0 > D", "0.1 < 1 112=S\n 0.2 > 0 112=S\n 1.0 > D")
    result = grade(log_text(answered + "2 < 1 112=T\n 31 > 0\n 31 < 0\n 61 > 0"))
    assert result.cases["full-fill-accepted"]["outcome"] == "skipped"


def test_an_ordinary_logout_after_a_fill_is_no_complaint(grade):
    result = grade(log_text(OPENING + "2.1 > 5 58=End of day\n 2.1 < 5"))
    assert (result.exit_code, result.cases["logout"]["outcome"]) == (0, "pass")


def test_a_client_whose_store_is_ahead_of_the_exchange_has_missed_nothing(grade):
    refusal = "0 > A 108=30\n 0 < A 108=30\n 0 > 5 58=MsgSeqNum too low, expecting 40\n 0 < 5\n"
    lines = log_text(refusal + "1 < 0\n" * 37 + "2 > A 108=30\n 2 < A 108=30\n 30 > 0")
    kept = [each for each in lines.splitlines(True) if "35=0\x0134=" not in each or "49=F" in each]
    assert ids_with(grade("".join(kept)), "fail") == set()


def test_a_log_without_its_heartbeats_fails_nothing_and_says_so(grade, whole_log):
    result = grade("".join(each for each in whole_log if "\x0135=0\x01" not in each))
    assert ids_with(result, "fail") == set()
    assert "The log is not whole: its sequence numbers have gaps" in result.output
    assert result.cases["new-and-cancel"]["outcome"] == "pass"


def test_a_log_of_one_direction_passes_only_what_that_direction_shows(grade, whole_log):
    sent = grade("".join(each for each in whole_log if "\x0149=FIRM\x01" in each))
    assert (ids_with(sent, "pass"), ids_with(sent, "fail")) == ({"unique-ids"}, set())
    assert "it has only the messages that the client sent" in sent.output
    received = grade("".join(each for each in whole_log if "\x0149=XASE\x01" in each))
    assert (received.exit_code, ids_with(received, "pass")) == (1, set())


def test_a_line_that_is_cut_short_is_named_and_fails_nothing(grade, whole_log):
    lines = [each[:70] + "\n" if n in (20, 41) else each for n, each in enumerate(whole_log, 1)]
    result = grade("".join(lines))
    assert "fix.log:20" in result.output and "(2 in all)" in result.output
    assert ids_with(result, "fail") == set()


def test_a_log_reads_the_same_however_it_was_saved(grade, whole_log):
    text = "".join(whole_log)
    passed = ids_with(grade(text), "pass")
    assert "garbled-fill" in passed
    assert ids_with(grade(text.replace("\x01", "|").encode("utf-16")), "pass") == passed
    assert ids_with(grade(gzip.compress(text.encode()), name="fix.log.gz"), "pass") == passed
    assert ids_with(grade(text.replace("Trade busted", "...")), "pass") == passed
    masked = grade(text.replace("ZEBRA", "XXXXX"))  # That spoils the CheckSums.
    assert (ids_with(masked, "fail"), "garbled-fill" in ids_with(masked, "pass")) == (set(), False)


def test_each_of_several_sessions_is_graded_and_named(grade):
    text = log_text(OPENING + f"20 > {CANCEL}", "BAD") + log_text(OPENING + "3 > 5", "GOOD")
    both = grade(text)
    assert both.cases["full-fill-accepted"]["message"].startswith("BAD to VENUE: The client sent")
    assert both.cases["logout"]["message"] == "Seen only in GOOD to VENUE"
    assert (both.exit_code, grade(text, "--comp-id=GOOD").exit_code) == (1, 0)
    assert "the log has BAD to VENUE, GOOD to VENUE" in grade(text, "--comp-id=UGLY").output


def test_coverage_can_be_required_of_the_declared_cases(grade):
    text = log_text(OPENING + "31 > 0")
    assert (grade(text).exit_code, grade(text, "--require-coverage").exit_code) == (0, 1)


@pytest.mark.parametrize(
    ("content", "option", "message"),
    [
        ("no FIX here\n", "--unattended", "there is no whole FIX message in it"),
        ("", "--unattended", "there is no whole FIX message in it"),
        ("", "--observe", "--observe does not go with --log"),
        ("", "--duration=5", "--duration does not go with --log"),
        ("", "--blotter=b.csv", "--blotter does not go with --log"),
    ],
)
def test_bad_input_is_refused_with_its_cause(grade, content, option, message):
    result = grade(content, option)
    assert result.exit_code == 2 and message in result.output
