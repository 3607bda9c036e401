"""The five files of a day, in slices small enough to make between two orders."""

from collections.abc import Generator, Iterator
from contextlib import ExitStack
from itertools import chain, islice

from bumpex.server.tick_pilot.categories import SIZE_NAMES, Category, Hidden, PlanType
from bumpex.server.tick_pilot.cells import Cell, lines, text
from bumpex.server.tick_pilot.day import LEADING_COLUMNS, PilotDay, Stock
from bumpex.server.tick_pilot.orders import RECORD_COLUMNS
from bumpex.server.tick_pilot.participation import Participation
from bumpex.server.tick_pilot.profit import Profit
from bumpex.server.tick_pilot.quality import Quality

SLICE_ROWS = 4

Row = dict[str, Cell]


def _b1(category: Category, quality: Quality) -> Row:
    return {
        "order_type": category.type.name.lower(),
        "order_size": SIZE_NAMES[category.size],
        "hidden": category.hidden.name.lower(),
        **quality.cells(),
    }


def _b3(makers: int) -> Row:
    return {"market_makers": makers}


def _b4(firm: str, volume: int, participation: Participation) -> Row:
    return {"firm": text(firm.encode()), "venue_shares": volume, **participation.cells()}


def _c(firm: str, close: int, profit: Profit) -> Row:
    return {"firm": text(firm.encode()), **profit.cells(close)}


COLUMNS = {
    "b1": (*LEADING_COLUMNS, *_b1(Category(PlanType.MARKET, 0, Hidden.NO), Quality())),
    "b2": (*LEADING_COLUMNS, *RECORD_COLUMNS),
    "b3": (*LEADING_COLUMNS, *_b3(0)),
    "b4": (*LEADING_COLUMNS, *_b4("", 0, Participation())),
    "c": (*LEADING_COLUMNS, *_c("", 0, Profit())),
}


def file_slices(day: PilotDay, name: str) -> Generator[bytes, None, None]:
    """The first slice is the header. Once it is taken, the file outlives a reset or a rollover."""
    with ExitStack() as stack:
        if name == "b2":
            still_open = _sliced(map(day.row, list(day.open_records)))
            body: Iterator[bytes] = chain(day.finished_records.read(stack), still_open)
        else:
            body = _sliced(_summaries(day, name))
        yield lines([COLUMNS[name]])
        yield from body


def _sliced(rows: Iterator[list[Cell]]) -> Iterator[bytes]:
    while data := lines(islice(rows, SLICE_ROWS)):
        yield data


def _summaries(day: PilotDay, name: str) -> Iterator[list[Cell]]:
    for stock in day.stocks.values():
        for row in _rows(stock, name):
            yield [*stock.leading, *row.values()]


def _rows(stock: Stock, name: str) -> Iterator[Row]:
    if name == "b1":
        for category in sorted(stock.quality):
            yield _b1(category, stock.quality[category])
    elif name == "b3":
        yield _b3(len(stock.makers))
    else:
        # `get`, because a maker that never trades should take no memory.
        for firm in sorted(stock.makers):
            if name == "b4":
                yield _b4(firm, stock.volume, stock.participation.get(firm) or Participation())
            else:
                yield _c(firm, stock.close, stock.profit.get(firm) or Profit())
