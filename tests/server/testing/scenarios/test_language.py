"""Includes, captured values, the clock, routes, reports and the schema."""

import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import jsonschema
import pytest
import yaml

from bumpex.server.control.catalog import ACTIONS
from bumpex.server.testing.scenarios.loader import STEP_MODELS
from bumpex.server.testing.scenarios.schema import scenario_schema
from tests.server.testing.scenarios.steps import BUY, FILLED, NEW, PASSED, SELL
from tests.support.paths import EXAMPLES


def test_a_captured_value_is_used_later(play):
    steps = [BUY, "expect: {id: B1, status: new, capture: {px: price, n: 38}}"]
    steps += ["order: {by: BROKER2, id: S1, side: sell, qty: '${n}', price: '${PX}'}"]
    assert play(*steps, "expect: {id: S1, status: filled, last_px: '${px}'}") == PASSED
    code, output = play(*steps, "expect: {id: S1, status: filled, last_px: '${n}'}")
    assert code == 1 and "last_px: 100}" in output


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("cancel: '${odrer}'", "${odrer} has no value here; did you mean 'order'?"),
        ("expect: {id: B1, order_idd: '${order}'}", "did you mean 'order_id'?"),
        ("expect: {id: B1, capture: {x: prise}}", "did you mean 'price'?"),
        ("expect: {get: /api/clock, shows: {sped: null}}", "did you mean 'speed'?"),
        ("expect: {get: /api/clock}", "names nothing to check"),
        ("expect: {get: /api/nowhere, shows: {a: 1}}", "Not Found"),
        ("expect: {fed: cts, type: trade}", "did you mean 'feed'?"),
        ("expect: {bok: {bids: []}}", "did you mean 'book'?"),
        ("expect: {id: B1, stats: new}", "did you mean 'status'?"),
        ("logon: {by: BROKER1, tags: '${order}'}", "should be a set of keys and values"),
        ("expect: {feed: xpd}", "did you mean 'xdp'?"),
        ("send: {by: BROKER1, fix: 11=A}", "with a MsgType"),
        ("send: {by: BROKER1, fix: hello}", "does not start TAG=VALUE"),
        ("send: {by: BROKER1, tags: [35]}", "should be a set of keys and values"),
        ("drop_line: {sesion: BROKER1}", "did you mean 'session'?"),
        ("include: missing.yaml", "there is no file missing.yaml"),
        ("include: s.yaml", "in a cycle: s.yaml > s.yaml"),
    ],
)
def test_a_bad_step_is_an_error_with_its_line(play, step, message):
    code, output = play(BUY, "expect: {id: B1, capture: {order: 37}}", step)
    assert code == 2 and output.startswith("ERROR s.yaml:6: ") and message in output


def test_a_folder_s_run_leaves_out_set_up_files_and_reports_a_cycle(bumpex, tmp_path):
    files = {
        "book.yaml": f"symbol: WXYZ\nsteps: [{BUY}]",
        "_draft.yaml": "nonsense",
        "unused.yaml": "setup: true\nsymbol: ABCD",
        "s.yaml": "include: book.yaml\nsymbol: ABCD\nsteps: [expect: {book: {bids: [100@10.05]}}]",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert bumpex("replay", ".") == PASSED
    (tmp_path / "book.yaml").write_text("include: s.yaml")
    code, output = bumpex("replay", ".")
    assert code == 2 and "cycle: s.yaml > book.yaml > s.yaml" in output


def test_a_fault_in_an_included_file_names_that_file(play, tmp_path):
    (tmp_path / "up.yaml").write_text("symbol: ABCD\nconfig:\n  lulld: {}\n")
    assert "up.yaml:3: " in play(BUY, heading="include: up.yaml")[1]


def test_symbols_may_come_from_a_csv_file(play, tmp_path):
    (tmp_path / "list.csv").write_text("symbol,previous_close\nABCD,12.34\n")
    code, output = play("expect: {state: {previous_close: 12.34}}", heading="symbols: list.csv")
    assert code == 0 and PASSED[1] in output and "list.csv: 1 of 1 rows are listed" in output


def test_the_clock_can_be_paused_sped_up_and_reset(play):
    shows = "expect: {get: /api/clock, shows: {time: '%s.000000'}}"
    steps = ["clock: {speed: 0}", "wait: 5s", shows % "10:00:00", "clock: {speed: 60}", "wait: 2s"]
    steps += ["clock: {speed: 0}", shows % "10:02:00", "at: 11:00:00", shows % "11:00:00", BUY, NEW]
    steps += ["reset", "clock: {speed: 0}", shows % "10:00:00", "expect: {book: {bids: []}}"]
    assert play(*steps, heading="delay_us: 0") == PASSED


def test_a_refusal_can_be_expected(play):
    assert play("resume: {refused: not halted}") == PASSED
    assert "it was carried out" in play("halt: {refused: true}")[1]


def test_a_feed_fault_shows_on_one_line_only(play):
    steps = ["wait: 1ms", "drop_packets: {feed: xdp, line: a, count: all}", BUY]
    steps += ["expect: {feed: xdp_b, type: add, order: B1}"]
    assert play(*steps, "expect: {feed: xdp, type: add, nothing: true}") == PASSED


def test_a_scenario_that_expects_nothing_says_so(play):
    assert "(it expects nothing)" in play(BUY)[1]


def test_every_action_of_the_api_is_a_step():
    assert all(issubclass(STEP_MODELS[name], action.operation) for name, action in ACTIONS.items())


def test_a_failure_reaches_the_reports_with_its_tag_and_both_values(play, tmp_path):
    wrong = "expect: {id: B1, status: filled, last_px: 10.06}"
    assert play(BUY, SELL, wrong, options=["--junit=out/r.xml", "--json=r.json"])[0] == 1
    failure = ElementTree.parse(tmp_path / "out/r.xml").find(".//failure")
    assert "LastPx (31): expected '10.06', actual '10.05'" in failure.text
    (case,) = json.loads((tmp_path / "r.json").read_text())["cases"]
    assert [each["receiver"] for each in case["evidence"] if each["at_fault"]] == ["BROKER1"]


def test_a_failure_about_an_order_shows_its_timeline(play):
    assert "  timeline: BROKER1 B1" in play(BUY, FILLED)[1]


def test_two_processes_give_the_same_bytes(play, tmp_path):
    steps = [
        "traders: {rate: 50, symbols: [ABCD]}",
        BUY,
        SELL,
        "wait: 300ms",
        "garble: BROKER1",
        "cancel: B1",
    ]
    play(
        *steps,
        "order: {by: PILLAR1, id: P, side: buy, qty: 1}",
        "expect: {id: P, qty: 2, within: 1ms}",
    )
    runs = []
    for seed in "12":
        files = [f"--{kind}={seed}/{kind}" for kind in ("pcap", "html", "junit", "json")]
        (tmp_path / seed).mkdir()
        command = [sys.executable, "-c", "from bumpex.server.cli.main import main; main()"]
        ran = subprocess.run(
            [*command, "replay", "s.yaml", "-v", *files],
            env=os.environ | {"PYTHONHASHSEED": seed, "TZ": f"UTC+{seed}"},
            capture_output=True,
        )
        runs.append(
            [ran.stdout, *(each.read_bytes() for each in sorted(tmp_path.glob(f"{seed}/*")))]
        )
    assert runs[0] == runs[1] and len(runs[0]) == 5 and all(runs[0])


@pytest.fixture(scope="module")
def validator():
    schema = scenario_schema()
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_the_schema_accepts_every_shipped_scenario_as_an_editor_reads_it(validator):
    paths = [*EXAMPLES.rglob("*.yaml"), *(EXAMPLES.parent / "tests/rules").rglob("*.yaml")]
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    as_json = {p: json.dumps(yaml.load(p.read_text(), loader), default=str) for p in paths}
    refused = [path for path, text in as_json.items() if not validator.is_valid(json.loads(text))]
    assert len(paths) > 400 and refused == []


@pytest.mark.parametrize(
    "step",
    [
        "ordr: {}",
        BUY.replace("qty", "qyt"),
        BUY.replace("buy", "bye"),
        "expect: {id: B1, status: fill}",
        "expect: {feed: cts, prise: 1}",
        "expect: {state: {pbd: 1}}",
    ],
)
def test_the_schema_refuses_a_misspelling(validator, step):
    assert not validator.is_valid(yaml.safe_load(f"steps: [{step}]"))


def test_the_command_prints_the_schema(bumpex):
    assert json.loads(bumpex("replay", "--schema")[1]) == scenario_schema()
