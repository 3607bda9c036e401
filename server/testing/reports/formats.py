"""Formats a run's results as JUnit XML, JSON or HTML."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, replace
from importlib.resources import files
from xml.etree import ElementTree

from bumpex.server.testing.reports.results import CaseOutcome, CaseResult, RunResults

FORMAT_VERSION = 1

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_JUNIT_ELEMENTS = {
    CaseOutcome.FAILED: "failure",
    CaseOutcome.ERROR: "error",
    CaseOutcome.SKIPPED: "skipped",
}


def escape_unprintable(text: str) -> str:
    """Escapes the characters that XML cannot hold or that a terminal would act on."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


def as_json(results: RunResults) -> str:
    totals = {outcome.value: results.count(outcome) for outcome in CaseOutcome}
    summary = {"version": FORMAT_VERSION, "headline": results.headline, "totals": totals}
    coverage = {} if results.verdict is None else {"coverage": asdict(results.coverage)}
    return json.dumps(summary | coverage | asdict(results), indent=2)


def as_junit(results: RunResults) -> str:
    title = results.title if results.verdict is None else f"{results.title}. {results.headline}"
    if results.requires_coverage and results.coverage.missing:
        # A CI server that reads only this file must see that the run fell short.
        short = CaseResult(
            "coverage", "Play every case", CaseOutcome.FAILED, "coverage", message=results.headline
        )
        results = replace(results, cases=[*results.cases, short])
    root = ElementTree.Element("testsuites", _junit_totals(title, results.cases))
    for group, cases in results.groups().items():
        name = group or results.title
        suite = ElementTree.SubElement(root, "testsuite", _junit_totals(name, cases))
        for case in cases:
            _add_junit_case(suite, name, case)
    ElementTree.indent(root)
    text = ElementTree.tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{escape_unprintable(text)}\n'


def as_html(results: RunResults) -> str:
    """Returns a self-contained page, with no script and nothing to fetch."""
    import jinja2  # Only a run that asks for the page pays for loading it.

    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    source = files("bumpex.server.testing.reports").joinpath("report.html").read_text("utf-8")
    return escape_unprintable(
        environment.from_string(source).render(results=results, Outcome=CaseOutcome)
    )


def _junit_totals(name: str, cases: Sequence[CaseResult]) -> dict[str, str]:
    outcomes = [case.outcome for case in cases]
    return {
        "name": name,
        "tests": str(len(cases)),
        "failures": str(outcomes.count(CaseOutcome.FAILED)),
        "errors": str(outcomes.count(CaseOutcome.ERROR)),
        "skipped": str(outcomes.count(CaseOutcome.SKIPPED)),
        "time": f"{sum(case.seconds for case in cases):.3f}",
    }


def _add_junit_case(suite: ElementTree.Element, group: str, case: CaseResult) -> None:
    names = {"name": case.name, "classname": group, "id": case.id, "time": f"{case.seconds:.3f}"}
    element = ElementTree.SubElement(suite, "testcase", names)
    output = [f"Remark: {each}" for each in case.remarks]
    if case.outcome is not CaseOutcome.PASSED:
        headline = case.message.partition("\n")[0]
        verdict = ElementTree.SubElement(element, _JUNIT_ELEMENTS[case.outcome], message=headline)
        unmentioned = [str(each) for each in case.differences if str(each) not in case.message]
        verdict.text = "\n".join([case.message, *unmentioned])
        output += [
            f"{each.time} {each.sender} > {each.receiver} {each.summary} {each.wire}".rstrip()
            for each in case.evidence
        ]
    if output:
        ElementTree.SubElement(element, "system-out").text = "\n".join(output)
