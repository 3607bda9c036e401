"""Case files, and choosing among their cases."""

import re

import pytest
from click.testing import CliRunner

from bumpex.config.text_files import InputFileError
from bumpex.server.cli.main import main
from bumpex.server.testing.certify.case_file import load_cases
from bumpex.server.testing.certify.checklist import CaseSelection, read_checklist, select_cases
from bumpex.server.testing.certify.features import parse_supports
from tests.support.paths import ROOT

DOCS = ROOT / "docs/reference/certification.md"
ORDER = "order: {id: B1, side: buy, qty: 100, price: 10.00}"


@pytest.fixture(scope="module")
def shipped():
    return read_checklist([], "BROKER1")


@pytest.mark.parametrize("dialect", ["standard", "pillar"])
def test_each_dialect_has_every_group_that_the_manual_lists(shipped, dialect):
    cases = select_cases(shipped, CaseSelection(dialect, supports=parse_supports(["all"]))).selected
    table = DOCS.read_text().partition("| Group | Covers |")[2].partition("\n\n")[0]
    other_dialects = {"streams", {"standard": "bulk-cancel", "pillar": "corrections"}[dialect]}
    listed = re.findall(r"^\| `(\S+)`", table, re.M)
    groups = [each for each in listed if each not in other_dialects]
    assert list({case.group: 0 for case in cases}) == groups
    assert len(cases) >= 70


def test_groups_and_cases_add_up_and_skip_takes_away(shipped):
    groups, skip = ["Short-Sales,throttle"], ["short-exempt,throttle"]
    cases = select_cases(shipped, CaseSelection("pillar", groups, ["logon"], skip)).selected
    assert [case.id for case in cases] == [
        "logon",
        "short-sale",
        "short-sale-test",
        "mark-as-short",
    ]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_manuals_example_loads_however_it_is_saved(tmp_path, encoding):
    text = DOCS.read_text().partition("```yaml\n")[2].partition("```")[0]
    (tmp_path / "desk.yaml").write_text(text, encoding, newline="\r\n")
    (case,) = load_cases(tmp_path / "desk.yaml", "BROKER1")
    assert (case.group, case.id) == ("desk", "account-on-orders")
    assert [step.name for step in case.steps] == ["order", "order", "expect", "cancel", "order"]


@pytest.mark.parametrize(
    ("steps", "error"),
    [
        (["cancle: B1"], ":4: unknown step 'cancle'; did you mean 'cancel'?"),
        (
            [ORDER.replace("price", "prise")],
            ":4: prise: unknown key 'prise'; did you mean 'price'?",
        ),
        ([ORDER, "cancel: B2"], ":5: id: no earlier step asks the client for an order called 'B2'"),
        ([ORDER, ORDER], ":5: id: the case already has an order called 'B1'"),
        ([ORDER.replace("{", "{by: contra, "), "halt:"], ":2: the case asks nothing of the client"),
        ([ORDER, "at: 09:00:00"], ":5: at: the clock only moves forward"),
        ([ORDER, "status: B1"], ":5: the pillar dialect does not allow this"),
        ([ORDER, "expect: {id: B1, after: 700us}"], ":5: after: this key is only for scenarios"),
        ([ORDER, "expect: {feed: cts}"], ":5: a case expects a report to the client, or a book"),
    ],
)
def test_a_fault_in_a_file_is_named_with_its_line(tmp_path, steps, error):
    path = tmp_path / "own.yaml"
    path.write_text("cases:\n- id: one\n  steps:\n" + "".join(f"  - {each}\n" for each in steps))
    with pytest.raises(InputFileError, match=re.escape(f"{path}{error}")):
        load_cases(path, "BROKER1")


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ("--group=recovry", "--group: there is no 'recovry'; did you mean 'recovery'?"),
        ("--dialect=pillar --case=order-status", "only for the standard dialect"),
        ("--group=throttle --skip=throttle", "that leaves no case to run"),
        ("--comp-id=PILLAR1 --dialect=standard", "speaks the pillar dialect, not standard"),
        ("--comp-id=DROP1", "is a drop copy"),
        ("--timeout=0", "--timeout: must be above 0"),
        ("--html=a --json=a", "need a file each"),
    ],
)
def test_bad_usage_starts_nothing(options, error):
    result = CliRunner().invoke(main, ["certify", *options.split()])
    assert (result.exit_code, error in result.output) == (2, True), result.output


def test_another_venue_gets_no_case_that_goes_by_nyse_americans_rules():
    listed = CliRunner().invoke(main, ["certify", "--list", "--profile=nasdaq"]).output
    groups = [line for line in listed.splitlines()[:-1] if not line.startswith(" ")]
    assert groups == [
        "session",
        "recovery",
        "orders",
        "prices",
        "corrections",
        "cancel-on-disconnect",
        "bulk-cancel",
        "drop-copy",
        "throttle",
        "failover",
    ]
