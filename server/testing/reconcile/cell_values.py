"""Compares a blotter's cells with an order, however the firm's system spells the values."""

import re
from decimal import Decimal

from bumpex.config.csv_cells import normalize_number
from bumpex.config.field_types import suggest_choice
from bumpex.engine.symbology import canonical_symbol
from bumpex.server.audit.trail import Summary
from bumpex.server.control.order_csv import read_text_cell
from bumpex.server.testing.reconcile.blotter_file import Blotter, BlotterRow
from bumpex.server.testing.reports.results import Difference

EXCHANGE_DECIMALS = 6
TAGS = {"CumQty": 14, "AvgPx": 6, "LeavesQty": 151, "Status": 39}
TAGS |= {"Symbol": 55, "Side": 54, "OrderQty": 38}

_OPEN = "new partly_filled pending_cancel pending_replace"
_STATUSES = {
    "new": "0 new",
    "partly_filled": "1 partiallyfilled partlyfilled partial partialfill partfilled partfill",
    "filled": "2 filled fill fullyfilled executed",
    "expired": "3 c doneforday dfd expired",
    "cancelled": "4 cancelled canceled cxl cxld",
    "pending_cancel": "6 pendingcancel cancelpending",
    "rejected": "8 rejected reject",
    "pending_replace": "e m pendingreplace replacepending pendingmodify",
    "pending_new": "a pendingnew",
    "new partly_filled": "5 replaced accepted acknowledged acked amended modified",
    _OPEN: "open live working active",
    "filled expired cancelled rejected": "closed done complete completed",
}
"""The exchange's statuses, and the words and OrdStatus codes that agree with any of them."""
_SIDES = {
    "buy": "1 b buy bought buytocover",
    "sell sell_short sell_short_exempt": "s sell sold",
    "sell": "2 selllong",
    "sell_short": "5 ss short sellshort shortsell",
    "sell_short_exempt": "6 sse shortexempt sellshortexempt",
    "cross": "8 cross",
    "cross_short": "9 crossshort",
    "cross_short_exempt": "a crossshortexempt",
}
_WORDS = {
    column: {word: meanings.split() for meanings, words in table.items() for word in words.split()}
    for column, table in (("Status", _STATUSES), ("Side", _SIDES))
}
_NO_VALUE = ("", "-", "\N{EM DASH}", "n/a", "na", "nan", "null", "none", "#n/a", "#div/0!")


class CellComparer:
    def __init__(self, blotter: Blotter) -> None:
        """Reads every cell once, and raises InputFileError for one that has no meaning."""
        self._blotter = blotter
        self.rounded = 0
        """How many average prices agreed only once rounded to fewer than four decimals."""
        self.ambiguous = 0
        """How many numbers agreed by one of their two readings, as 1,000 has."""
        self._decimals = 2
        for row in blotter.rows:
            for column in row.cells.keys() & _WORDS.keys():
                self._meanings(row, column)
            for column in row.cells.keys() & {"CumQty", "LeavesQty", "OrderQty"}:
                self._numbers(row, column)
            # A spreadsheet drops trailing zeros, so the longest price shows the precision.
            if "AvgPx" in row.cells:
                places = -int(self._numbers(row, "AvgPx")[-1].as_tuple().exponent)
                self._decimals = min(max(self._decimals, places), EXCHANGE_DECIMALS)

    def differences(self, row: BlotterRow, order: Summary) -> list[Difference]:
        values = {
            "Symbol": order.symbol,
            "Side": order.side,
            "OrderQty": str(order.qty or 0),
            "Status": order.status,
            "CumQty": str(order.filled),
            "AvgPx": order.average_price or "0",
            "LeavesQty": str(order.leaves),
        }
        return [
            Difference(TAGS[column], column, value, row.cells[column])
            for column, value in values.items()
            if column in row.cells and not self._agrees(row, column, value)
        ]

    def _agrees(self, row: BlotterRow, column: str, value: str) -> bool:
        if column == "Symbol":
            cell = row.cells[column]
            return canonical_symbol(value) in map(canonical_symbol, (cell, read_text_cell(cell)))
        if column in _WORDS:
            return value in self._meanings(row, column)
        readings = self._numbers(row, column)
        errors = [abs(each - Decimal(value)) for each in readings]
        if column == "AvgPx":
            agrees = self._is_within_rounding(min(errors), Decimal(value))
        else:
            agrees = 0 in errors
        self.ambiguous += agrees and len(readings) > 1
        return agrees

    def _is_within_rounding(self, error: Decimal, price: Decimal) -> bool:
        """From four decimals on, a price may also be cut short instead of rounded."""
        decimals = max(self._decimals, 4) if price < 1 else self._decimals
        unit = Decimal(10) ** -decimals
        if decimals >= 4:
            return error < unit or error <= Decimal(10) ** -EXCHANGE_DECIMALS
        self.rounded += 0 < error <= unit / 2
        return error <= unit / 2

    def _meanings(self, row: BlotterRow, column: str) -> list[str]:
        """A blank cell means nothing, and so agrees with no order."""
        cell, words = row.cells[column], _WORDS[column]
        if column == "Side" and read_text_cell(cell).startswith("54="):
            return [read_text_cell(cell)]  # The exchange's own name for a side that it rejects.
        # An export may give a code beside its name, as in "2 (Filled)".
        for text in (cell, re.sub(r"^\w\W+(?=\w\w)|\(\w\)$", "", cell)):
            word = re.sub(r"[\W_]|^(ord(er)?)?status", "", text.lower())
            if word in words or not word:
                return words.get(word, [])
        hint = suggest_choice(cell[:40], [each for each in words if len(each) > 2])
        raise self._blotter.error(row, column, f"{cell[:40]!r} is not known; {hint}")

    def _numbers(self, row: BlotterRow, column: str) -> list[Decimal]:
        """One value, or two where a mark could be grouping or decimal. No value counts as 0."""
        cell = row.cells[column]
        if cell.lower() in _NO_VALUE:
            return [Decimal(0)]
        try:
            texts = [normalize_number(cell, self._blotter.separator)]
        except ValueError:
            digits = re.sub(r"[^\d.,]", "", cell)
            texts = [re.sub("[.,]", "", digits), digits.replace(",", ".")]
        if not all(re.fullmatch(r"[-+]?(\d{1,20}\.?\d{0,40}|\.\d{1,40})", each) for each in texts):
            raise self._blotter.error(row, column, f"{cell[:40]!r} is not a number")
        return [Decimal(each) for each in texts]
