"""The report of a run, at its end or so far."""

import datetime as dt
from importlib.metadata import version

from bumpex.server.testing.certify.attempt import Examiner
from bumpex.server.testing.certify.running import result_of
from bumpex.server.testing.reports.results import Outcome, Results

NOTE = (
    "Bumpex is a simulator. This report is no certification by NYSE or any other exchange."
    " Times are UTC."
)


def report(examiner: Examiner) -> Results:
    progress, client = examiner.progress, examiner.venue.client
    settings = examiner.venue.live.settings
    facts = {
        "Verdict": progress.verdict,
        "Client": client.comp_id,
        "Dialect": f"{client.dialect}, {examiner.transcript.session.version.value.decode()}",
        "Exchange": f"{settings.profile}, {settings.delay_us} µs each way",
        "Written": f"{dt.datetime.now(dt.UTC):%Y-%m-%d %H:%M:%S} UTC",
        "Bumpex": version("bumpex"),
    }
    cases = [
        entry.result or result_of(entry.case, Outcome.SKIPPED, "It has yet to run")
        for entry in progress.entries
    ]
    return Results(f"Certification of {client.comp_id}", cases, facts, NOTE)
