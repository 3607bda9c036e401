"""Grades the blotter that a firm hands to a certification run, when the run has ended."""

import asyncio
import time
from collections.abc import Sequence
from pathlib import Path

from bumpex.config.text_files import InputFileError, read_lines
from bumpex.server.control.driver import ExchangeDriver
from bumpex.server.control.operation import OperationRefused
from bumpex.server.control.order_export import export_orders
from bumpex.server.control.order_views import audit_trails_view
from bumpex.server.testing.reconcile import report
from bumpex.server.testing.reconcile.blotter_file import parse_blotter
from bumpex.server.testing.reconcile.comparison import Reconciliation, reconcile_blotter
from bumpex.server.testing.reports.results import CaseResult
from bumpex.server.web.api.incremental import run_incremental

POLL_S = 0.25
SETTLE_S = 3
"""How long a blotter that differs is given to take in the run's last reports."""


class BlotterCheck:
    def __init__(self, path: Path) -> None:
        """Call it as the run starts, so that a file left by an earlier run can be told."""
        self.path = path
        self._stale_ns = self._modified_ns()

    async def grade(
        self, driver: ExchangeDriver, sessions: Sequence[str], timeout_s: float
    ) -> CaseResult:
        """Waits up to `timeout_s` for the file to be written. One that agrees ends the wait."""
        deadline = time.monotonic() + timeout_s
        while True:
            if self._modified_ns() != self._stale_ns:
                deadline = min(deadline, time.monotonic() + SETTLE_S)
            is_last_try = time.monotonic() >= deadline
            try:
                result = await self._compare(driver, sessions)
            except InputFileError as error:
                if is_last_try:
                    return report.unreadable_case(str(error))
            else:
                if result.has_passed or is_last_try:
                    await _add_reports(driver, result)
                    return report.as_case(result)
            await asyncio.sleep(POLL_S)

    async def _compare(self, driver: ExchangeDriver, sessions: Sequence[str]) -> Reconciliation:
        export = await run_incremental(export_orders(driver.exchange))
        blotter = await asyncio.to_thread(parse_blotter, self.path, read_lines(self.path))
        return await asyncio.to_thread(reconcile_blotter, blotter, export, sessions, all_days=True)

    def _modified_ns(self) -> int | None:
        try:
            return self.path.stat().st_mtime_ns
        except OSError:
            return None


async def _add_reports(driver: ExchangeDriver, result: Reconciliation) -> None:
    for each, key in report.breaks_to_explain(result):
        try:
            found = await run_incremental(audit_trails_view(driver.exchange, None, None, None, key))
        except OperationRefused:
            each.reports = [report.NO_HISTORY]
        else:
            each.reports = report.report_lines(found.orders[0])
