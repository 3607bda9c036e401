"""Limits hold for what a file expands to, and below them the work follows the input."""

import gzip
import tracemalloc

import pytest

from bumpex.server.exchange.exchange import Exchange
from bumpex.server.testing.scenarios import message_checker, scenario, streamed_file, yaml_document
from bumpex.server.testing.scenarios.loader import load_scenario
from tests.server.testing.scenarios.steps import BUY, FILLED, NEW, PASSED, SELL


def nested_anchors(levels):
    """A list that expands to over 10**levels values."""
    lists = ["&a0 [x, x, x, x, x, x, x, x, x, x]"]
    lists += [f"&a{n} [{', '.join([f'*a{n - 1}'] * 10)}]" for n in range(1, levels)]
    return f"[{', '.join(lists)}]"


def count_calls(monkeypatch, owner, name):
    calls, original = [], getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *args: calls.append(1) or original(*args))
    return calls


def test_includes_count_as_what_their_anchors_expand_to(play, tmp_path):
    step = f"expect: {{get: /api/clock, shows: {nested_anchors(5)}}}"
    (tmp_path / "big.yaml").write_text(f"steps:\n  - {step}")
    tracemalloc.start()
    code, output = play(*["include: big.yaml"] * 900)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert code == 2 and "add over 2,000,000 values" in output and peak < 50_000_000


@pytest.mark.parametrize(
    ("heading", "step", "message"),
    [
        (f"description: {nested_anchors(9)}", BUY, "s.yaml:2: over 1000000 values"),
        (f"description: {'[' * 100_000}", BUY, "s.yaml:2: nested over 20 levels"),
        ("description: &a [*a]", BUY, "no anchor &a ends before this"),
        (f"description: [&a {'x' * 100_000}{', *a' * 2_000}]", BUY, "128 MiB of text"),
        (f"variables: {{a: {'x' * 100_000}}}", f"cancel: '{'${a}' * 2_000}'", "128 MiB of text"),
        ("delay_us: 1e999999999", BUY, "delay_us: "),
        ("", f"expect: {{to: BROKER1, capture: {{a: {'9' * 5_000}}}}}", "capture.a: "),
        ("", f"wait: {'9' * 5_000}s", "s.yaml:4: wait: "),
    ],
    ids=lambda each: each[:20],
)
def test_a_file_past_a_limit_is_refused(play, heading, step, message):
    code, output = play(step, heading=heading)
    assert code == 2 and message in output


def test_flat_yaml_is_refused_at_the_value_that_passes_the_limit(play, monkeypatch):
    monkeypatch.setattr(yaml_document, "MAX_VALUES", 103)
    # The root, the symbol and the list are three values, and each step is two.
    assert play(*["wait: 1ms"] * 50)[0] == 0
    assert "s.yaml:54: over 103 values" in play(*["wait: 1ms"] * 60, "[")[1]


def test_merge_keys_follow_yaml(play):
    first = "order: &first {by: BROKER1, id: A, side: buy, qty: 100, price: 10}"
    second = "order: {<<: [{qty: 300}, *first], id: B}"
    assert play(first, second, "expect: {book: {bids: [400@10]}}") == PASSED


def test_idle_time_costs_little_and_changes_nothing_that_follows(play, monkeypatch):
    steps = [BUY, "expect: {id: B1, status: filled, nothing: true, within: 1234s}", SELL, FILLED]
    steps += ["expect: {feed: cts, type: trade, after: 350us}"]
    runs = count_calls(monkeypatch, Exchange, "run")
    skipped, skipped_runs = play(*steps, options=["-v"]), len(runs)
    assert play(*steps, options=["-v", "--pcap=all.pcap"]) == skipped and skipped[0] == 0
    assert skipped_runs < 500 < 2 * 1234 < len(runs) - skipped_runs


def test_heartbeats_are_kept_for_a_scenario_that_expects_them(play):
    assert play("wait: 60s", *["expect: {feed: xdp, type: heartbeat, within: 1us}"] * 55) == PASSED


def test_expectations_in_reverse_order_compare_one_report_each(play, monkeypatch):
    orders = [BUY.replace("B1", f"B{n}") for n in range(200)]
    expects = [NEW.replace("B1", f"B{n}") for n in reversed(range(200))]
    compared = count_calls(monkeypatch, message_checker, "mismatched_keys")
    assert play(*orders, *expects) == PASSED and len(compared) == 200


def trades(count):
    for n in range(count):
        yield from (
            step.replace("B1", f"B{n}").replace("S1", f"S{n}") for step in (BUY, SELL, FILLED)
        )


def test_a_streamed_file_runs_in_batches_with_its_own_line_numbers(play, monkeypatch, tmp_path):
    monkeypatch.setattr(streamed_file, "BATCH_CHARS", 300)
    monkeypatch.setattr(yaml_document, "MAX_VALUES", 100)
    monkeypatch.setattr(scenario, "MAX_STREAMED_WINDOW", 5)
    assert play(*trades(30), heading="streamed: true") == PASSED
    packed = tmp_path / "s.yaml.gz"
    packed.write_bytes(gzip.compress((tmp_path / "s.yaml").read_bytes()))
    assert [str(step.location) for step in load_scenario(packed).steps] == [
        f"{packed}:{line}" for line in range(4, 94)
    ]
    code, output = play(*trades(30), "cancel: B0", heading="streamed: true")
    assert code == 2 and "s.yaml:94: no earlier step has an order with the id 'B0'" in output


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("wait: 1ms\nstrict: true", "s.yaml:6: in a streamed file, steps must come last"),
        ("order: [&a x, *a]", "s.yaml:5: the steps of a streamed file take no aliases"),
        ("include: s.yaml", "s.yaml:5: a streamed file takes includes in its heading"),
    ],
)
def test_a_streamed_file_refuses_what_it_cannot_stream(play, step, message):
    code, output = play(BUY, step, heading="streamed: true")
    assert code == 2 and message in output


def test_a_very_large_order_takes_minutes_of_refills_and_not_hours(play):
    # Five levels of at most 20 contracts a second would need over 9,000 s. Refills of 1%, up to
    # 2,000, need under 80 s to reach 200,000 and under 60 s more to reach 10,000.
    order = "order: {by: BROKER1, id: B1, symbol: ABCD-C10, side: buy, qty: 1000000, price: 1.20}"
    steps = ["wait: 1s", order, "expect: {id: B1, status: filled, within: 600s}"]
    assert play(*steps, heading="profile: arca-options\nconfig: {empty: false}") == PASSED
