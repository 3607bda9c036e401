"""Builds the report of a run, whether finished or in progress."""

import datetime as dt
from importlib.metadata import version

from bumpex.server.testing.certify.attempt import CertificationContext
from bumpex.server.testing.certify.checklist_runner import build_case_result
from bumpex.server.testing.reports.results import CaseOutcome, RunResults

DISCLAIMER = (
    "Bumpex is a simulator. This report is no certification by NYSE or any other exchange."
    " Times are UTC."
)


def build_report(context: CertificationContext) -> RunResults:
    progress, client = context.progress, context.venue.client
    settings = context.venue.live.settings
    facts = {
        "Verdict": progress.verdict,
        "Client": client.comp_id,
        "Dialect": f"{client.dialect}, {context.transcript.session.version.value.decode()}",
        "Exchange": f"{settings.profile}, {settings.delay_us} µs each way",
        "Written": f"{dt.datetime.now(dt.UTC):%Y-%m-%d %H:%M:%S} UTC",
        "Bumpex": version("bumpex"),
    }
    cases = [
        entry.result or build_case_result(entry.case, CaseOutcome.SKIPPED, "It has yet to run")
        for entry in progress.entries
    ]
    return RunResults(f"Certification of {client.comp_id}", cases, facts, DISCLAIMER)
