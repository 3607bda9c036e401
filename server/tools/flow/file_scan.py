"""Reads a whole LOBSTER file before the replay, so that a bad row stops it before it starts."""

from pathlib import Path
from typing import NamedTuple

from bumpex.config.text_files import InputFileError
from bumpex.server.tools.flow.lobster import LobsterEventType, depth_of, read_events

MAX_OPEN_ORDERS = 1_000_000


class FileScan(NamedTuple):
    events: int
    price: int
    """The price of the first execution, or else of the first order."""
    depth: int | None
    """How many price levels the file covers, if its name says."""
    last_lines: dict[int, int]
    """For each order that the file never closes, the last line that names it."""


def scan_file(path: Path) -> FileScan:
    first_prices: dict[LobsterEventType, int] = {}
    leaves: dict[int, int] = {}
    last_lines: dict[int, int] = {}
    events = 0
    for line, _, kind, order_id, qty, price, _ in read_events(path):
        first_prices.setdefault(kind, price)
        events += 1
        is_new = kind is LobsterEventType.NEW
        if kind > LobsterEventType.EXECUTION or is_new == (order_id in leaves):
            continue
        leaves[order_id] = qty if is_new else leaves[order_id] - qty
        last_lines[order_id] = line
        if kind is LobsterEventType.DELETE or leaves[order_id] <= 0:
            del leaves[order_id], last_lines[order_id]
        if len(leaves) > MAX_OPEN_ORDERS:
            raise InputFileError(
                f"{path}:{line}: more than the limit of {MAX_OPEN_ORDERS:,} open orders;"
                " split the file"
            )
    if LobsterEventType.NEW not in first_prices:
        raise InputFileError(f"{path}: no row adds an order, so there is nothing to replay")
    price = first_prices.get(LobsterEventType.EXECUTION, first_prices[LobsterEventType.NEW])
    return FileScan(events, price, depth_of(path), last_lines)
