"""Pairs a blotter's rows with the exchange's orders, and finds the breaks between them."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from bumpex.config.field_types import suggest_choice
from bumpex.config.text_files import InputFileError
from bumpex.server.audit.trail import Summary
from bumpex.server.control.order_csv import read_text_cell
from bumpex.server.control.order_export import ExportedOrder, OrderExport, exported_id
from bumpex.server.testing.reconcile.blotter_file import Blotter, BlotterRow
from bumpex.server.testing.reconcile.cell_values import CellComparer
from bumpex.server.testing.reports.results import Difference

MAX_LISTED = 10
_OrderIndex = dict[str, list[ExportedOrder]]


@dataclass
class BlotterBreak:
    """One order on which the two records disagree."""

    kind: Literal["missing", "extra", "differs"]
    cl_ord_id: str
    why: str
    line: int | None = None
    order: Summary | None = None
    differences: Sequence[Difference] = ()
    """In each, `expected` is the exchange's value and `actual` is the blotter's."""
    reports: list[str] = field(default_factory=list)
    """What the exchange did with the order and told its sender."""


@dataclass
class Reconciliation:
    blotter: Blotter
    sessions: list[str]
    agreed: int = 0
    breaks: list[BlotterBreak] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    doubt: str = ""
    """Why the comparison cannot pass, though it may have found no break."""

    @property
    def has_passed(self) -> bool:
        return not self.breaks and not self.doubt


def reconcile_blotter(
    blotter: Blotter, export: OrderExport, sessions: Sequence[str] = (), all_days: bool = False
) -> Reconciliation:
    """By default `sessions` are those whose orders the blotter names. Raises InputFileError."""
    named = {row.cells.get("Session") for row in blotter.rows}
    if "Session" in blotter.columns and named.isdisjoint(export.sessions):
        blotter = blotter.without_column("Session")  # It may name trading sessions, not CompIDs.
    comparer = CellComparer(blotter)
    index: _OrderIndex = defaultdict(list)
    for each in export.orders:
        for cl_ord_id in each.cl_ord_ids:
            index[cl_ord_id].append(each)
    result = Reconciliation(blotter, _choose_sessions(blotter, export, index, sessions))
    rows_by_order = _pair_rows(result, index)
    superseded = earlier = 0
    for each in export.orders:
        order = each.order
        if rows := rows_by_order.get(order.key):
            row = rows[max(rows, key=each.cl_ord_ids.index)]
            superseded += len(rows) - 1
            if differences := comparer.differences(row, order):
                name, why = row.cells["ClOrdID"], f"line {row.line} differs from the exchange"
                result.breaks.append(
                    BlotterBreak("differs", name, why, row.line, order, differences)
                )
            else:
                result.agreed += 1
        elif order.session in result.sessions and (each.is_current or all_days):
            why = "the exchange has this order, and the blotter does not"
            result.breaks.append(BlotterBreak("missing", order.cl_ord_id, why, order=order))
        elif order.session in result.sessions:
            earlier += 1
    _explain_changed_ids(result.breaks)
    others = Counter(each.order.session for each in export.orders)
    remarks = {
        "Rows under an order's earlier ClOrdIDs, which were not compared": superseded,
        "Closed orders of earlier days, which need not be listed without --all-days": earlier,
        "Average prices that agree only when rounded as the blotter's are": comparer.rounded,
        "Numbers such as 1,000 that read two ways, of which one agrees": comparer.ambiguous,
        "Lines that were taken for totals or footers": _format_some(blotter.skipped_lines),
        "Columns that were ignored": _format_some(blotter.ignored_columns),
        "Sessions with orders that were not compared": _format_some(
            [name for name in others if name not in result.sessions]
        ),
    }
    result.remarks = [f"{text}: {value}" for text, value in remarks.items() if value]
    if not export.is_complete:
        result.doubt = (
            "the exchange has forgotten its oldest closed orders, so they cannot be checked;"
            " start it with a higher fix.recent_orders"
        )
    elif not result.agreed and not result.breaks:
        result.doubt = "neither the blotter nor the exchange has an order to compare"
    return result


def _id_spellings(row: BlotterRow) -> list[str]:
    """A ClOrdID as the exchange shows its bytes, in either encoding that FIX engines use."""
    cell = row.cells["ClOrdID"]
    texts = (cell, cell.removeprefix("'"))  # A spreadsheet marks text with an apostrophe.
    spellings = [
        exported_id(text.encode(encoding, "backslashreplace"))
        for text in texts
        for encoding in ("utf-8", "latin-1")
    ]
    return list(dict.fromkeys([cell, *spellings, read_text_cell(cell)]))


def _candidates(row: BlotterRow, index: _OrderIndex) -> tuple[str, list[ExportedOrder]]:
    cl_ord_id = next((each for each in _id_spellings(row) if each in index), "")
    session = row.cells.get("Session")
    found = [each for each in index.get(cl_ord_id, ()) if session in (None, each.order.session)]
    return cl_ord_id, found


def _choose_sessions(
    blotter: Blotter, export: OrderExport, index: _OrderIndex, given: Sequence[str]
) -> list[str]:
    for name in given:
        if name not in export.sessions:
            hint = suggest_choice(name, export.sessions)
            raise InputFileError(f"--session: {name!r} is not a session; {hint}")
    if given:
        return list(dict.fromkeys(given))
    owners = [{each.order.session for each in _candidates(row, index)[1]} for row in blotter.rows]
    chosen = {name for names in owners if len(names) == 1 for name in names}
    active = {each.order.session for each in export.orders}
    # With no ClOrdID in common, the blotter could be that of any session that has traded.
    for names in filter(None, owners) if any(owners) else [active]:
        if len(names) > 1 and not names & chosen:
            raise InputFileError(
                f"{blotter.name}: could be the blotter of {_format_some(sorted(names))}; name its"
                " sessions with --session"
            )
    return sorted(chosen or active)


def _pair_rows(result: Reconciliation, index: _OrderIndex) -> dict[str, dict[str, BlotterRow]]:
    """Returns each order's rows by ClOrdID, and adds a break for a row that has no order."""
    groups: defaultdict[tuple[str, str | None], list[BlotterRow]] = defaultdict(list)
    for row in result.blotter.rows:
        cl_ord_id = _candidates(row, index)[0] or row.cells["ClOrdID"]
        groups[cl_ord_id, row.cells.get("Session")].append(row)
    paired: defaultdict[str, dict[str, BlotterRow]] = defaultdict(dict)
    for (cl_ord_id, _), rows in groups.items():
        found = _candidates(rows[0], index)[1]
        orders = [each for each in found if each.order.session in result.sessions]
        # A ClOrdID may be used again. Its rows are then its latest orders, in the same order.
        for each, row in zip(orders[-len(rows) :], rows, strict=False):
            paired[each.order.key][cl_ord_id] = row
        for row in rows[len(orders) :]:
            if orders:
                why = f"line {row.line} lists it again, after line {rows[0].line}"
            elif found:
                why = f"line {row.line} lists an order of {found[-1].order.session}"
            else:
                why = f"line {row.line} lists it, and the exchange has no such order"
            result.breaks.append(BlotterBreak("extra", row.cells["ClOrdID"], why, row.line))
    return paired


def _explain_changed_ids(breaks: list[BlotterBreak]) -> None:
    """Points out a ClOrdID that a spreadsheet seems to have read as a number."""
    missing = {each.cl_ord_id.lstrip("0"): each for each in breaks if each.kind == "missing"}
    remedy = "export the ClOrdID column as text"
    for each in breaks:
        if each.kind == "extra" and each.cl_ord_id.isdigit() and each.cl_ord_id in missing:
            each.why += f". It may be {missing[each.cl_ord_id].cl_ord_id}: {remedy}"
        elif each.kind == "extra" and re.fullmatch(r"\d[.,]\d+E\+\d+", each.cl_ord_id):
            each.why += f". It looks like a rounded number: {remedy}"


def _format_some(items: Sequence[object]) -> str:
    more = f" and {len(items) - MAX_LISTED} more" if len(items) > MAX_LISTED else ""
    return ", ".join(str(each)[:40] for each in items[:MAX_LISTED]) + more
