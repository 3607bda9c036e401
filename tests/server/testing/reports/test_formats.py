import json
from xml.etree import ElementTree

import pytest

from bumpex.config.text_files import InputFileError
from bumpex.server.testing.reports.formats import as_html, as_json, as_junit
from bumpex.server.testing.reports.output_files import check_writable
from bumpex.server.testing.reports.results import (
    CaseOutcome,
    CaseResult,
    RunResults,
    fix_evidence,
    tag_difference,
)

ODD = "<script>alert(1)</script>\x01\x1b"
LOGON = fix_evidence("10:00:00", "A", "B", [(35, "A"), (554, "sesame"), (96, "sesame"), (58, ODD)])
RESULTS = RunResults(
    "Run",
    [
        CaseResult("a", "Good", CaseOutcome.PASSED, "one", evidence=[LOGON]),
        CaseResult(
            "b",
            ODD,
            CaseOutcome.FAILED,
            "one",
            "",
            "wrong",
            [tag_difference(38, "1", "2")],
            [LOGON],
        ),
        CaseResult("c", "Left", CaseOutcome.SKIPPED, "two", message="no feed"),
    ],
)


def test_junit_parses_and_counts():
    root = ElementTree.fromstring(as_junit(RESULTS))
    assert [root.get(key) for key in ("tests", "failures", "skipped")] == ["3", "1", "1"]
    assert root.find(".//failure").text == "wrong\nOrderQty (38): expected '1', actual '2'"


def test_json_has_the_tag_and_both_values():
    (difference,) = json.loads(as_json(RESULTS))["cases"][1]["differences"]
    assert [difference[key] for key in ("tag", "expected", "actual")] == [38, "1", "2"]


def test_the_page_stands_alone_and_keeps_text_as_text():
    page = as_html(RESULTS)
    assert "&lt;script&gt;" in page and "MsgType" in page
    assert not any(each in page for each in ("<script", "src=", "<link", "\x1b"))


@pytest.mark.parametrize("write", [as_html, as_json, as_junit])
def test_no_password_is_written(write):
    assert "sesame" not in write(RESULTS)


def test_a_report_does_not_overwrite_a_scenario(tmp_path):
    with pytest.raises(InputFileError, match="would be overwritten"):
        check_writable("--html", tmp_path / "a.yaml")
