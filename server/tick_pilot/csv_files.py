"""Generates a day's five CSV files, in chunks small enough to make between two orders."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack
from itertools import chain, islice

from bumpex.server.tick_pilot.categories import (
    SIZE_NAMES,
    HiddenStatus,
    PilotCategory,
    PilotOrderType,
)
from bumpex.server.tick_pilot.csv_cells import Cell, encode_rows, safe_text
from bumpex.server.tick_pilot.day import LEADING_COLUMNS, PilotDay, PilotStock
from bumpex.server.tick_pilot.orders import RECORD_COLUMNS
from bumpex.server.tick_pilot.participation import MakerParticipation
from bumpex.server.tick_pilot.profit import MakerProfit
from bumpex.server.tick_pilot.quality import MarketQuality

ROWS_PER_CHUNK = 4

Row = dict[str, Cell]


def _b1_row(category: PilotCategory, quality: MarketQuality) -> Row:
    return {
        "order_type": category.type.name.lower(),
        "order_size": SIZE_NAMES[category.size_bucket],
        "hidden": category.hidden.name.lower(),
        **quality.cells(),
    }


def _b3_row(makers: int) -> Row:
    return {"market_makers": makers}


def _b4_row(firm: str, volume: int, participation: MakerParticipation) -> Row:
    return {"firm": safe_text(firm.encode()), "venue_shares": volume, **participation.cells()}


def _c_row(firm: str, close: int, profit: MakerProfit) -> Row:
    return {"firm": safe_text(firm.encode()), **profit.cells(close)}


COLUMNS = {
    "b1": (
        *LEADING_COLUMNS,
        *_b1_row(PilotCategory(PilotOrderType.MARKET, 0, HiddenStatus.NO), MarketQuality()),
    ),
    "b2": (*LEADING_COLUMNS, *RECORD_COLUMNS),
    "b3": (*LEADING_COLUMNS, *_b3_row(0)),
    "b4": (*LEADING_COLUMNS, *_b4_row("", 0, MakerParticipation())),
    "c": (*LEADING_COLUMNS, *_c_row("", 0, MakerProfit())),
}


def file_chunks(day: PilotDay, name: str) -> Generator[bytes]:
    """Yields the header and then the rows. Once started, it outlives a reset or a rollover."""
    with ExitStack() as stack:
        if name == "b2":
            still_open = _chunked(map(day.record_row, list(day.open_records)))
            body: Iterator[bytes] = chain(day.finished_records.read(stack), still_open)
        else:
            body = _chunked(_summary_rows(day, name))
        yield encode_rows([COLUMNS[name]])
        yield from body


def _chunked(rows: Iterator[list[Cell]]) -> Iterator[bytes]:
    while data := encode_rows(islice(rows, ROWS_PER_CHUNK)):
        yield data


def _summary_rows(day: PilotDay, name: str) -> Iterator[list[Cell]]:
    for _, stock in sorted(day.stocks.items()):
        for row in _stock_rows(stock, name):
            yield [*stock.leading_cells, *row.values()]


def _stock_rows(stock: PilotStock, name: str) -> Iterator[Row]:
    if name == "b1":
        for category in sorted(stock.quality):
            yield _b1_row(category, stock.quality[category])
    elif name == "b3":
        yield _b3_row(len(stock.market_makers))
    else:
        # Using `get` adds no entry, so a maker that never trades takes no memory.
        for firm in sorted(stock.market_makers):
            if name == "b4":
                yield _b4_row(
                    firm, stock.volume, stock.participation.get(firm) or MakerParticipation()
                )
            else:
                yield _c_row(firm, stock.close, stock.profit.get(firm) or MakerProfit())
