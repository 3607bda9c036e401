"""Builds the report of a run, whether finished or in progress."""

import datetime as dt
from collections.abc import Mapping, Sequence
from importlib.metadata import version

from bumpex.binary_streams import PROTOCOL_VERSION
from bumpex.server.testing.certify.attempt import CertificationContext
from bumpex.server.testing.reports.results import CaseResult, RunResults, checklist_verdict

DISCLAIMER = (
    "Bumpex is a simulator. This report is no certification by NYSE or any other exchange."
    " Times are UTC."
)


def checklist_report(
    subject: str, cases: Sequence[CaseResult], facts: Mapping[str, str], requires_coverage: bool
) -> RunResults:
    """The report of any mode of certification. `cases` is its whole checklist, played or not."""
    verdict = checklist_verdict(cases, requires_coverage)
    written = f"{dt.datetime.now(dt.UTC):%Y-%m-%d %H:%M:%S} UTC"
    all_facts = {"Verdict": verdict, **facts, "Written": written, "Bumpex": version("bumpex")}
    title = f"Certification of {subject}"
    return RunResults(title, cases, all_facts, DISCLAIMER, verdict, requires_coverage)


def build_report(context: CertificationContext) -> RunResults:
    progress, client = context.progress, context.venue.client
    settings = context.venue.live.settings
    is_binary = client.dialect == "binary"
    protocol = PROTOCOL_VERSION if is_binary else context.transcript.session.version_name
    facts = {
        "Client": client.comp_id,
        "Dialect": f"{client.dialect}, {protocol}",
        "Exchange": f"{settings.profile}, {settings.delay_us} µs each way",
        "Symbols": ", ".join(sorted({each.case.symbol for each in progress.entries})),
    }
    return checklist_report(
        client.comp_id, progress.case_results, facts, progress.requires_coverage
    )
