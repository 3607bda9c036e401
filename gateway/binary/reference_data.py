"""The reference data with which GT and REF begin: symbols, price increments, MPIDs and MMIDs."""

from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from bumpex.engine.prices import CENT, DOLLAR, SUBPENNY
from bumpex.engine.securities import Security
from bumpex.engine.symbology import xdp_symbol
from bumpex.gateway.binary import layouts
from bumpex.gateway.binary.codes import PRICE_FACTOR
from bumpex.gateway.binary.layout import HEADER

MARKET_MAKER_ID: Final = 1
_HIGHEST_VOLUME_RANGE: Final = 4
_ACTIVE: Final = 1
_RETAIL_MPV: Final = CENT // 10


class _MpvClass(NamedTuple):
    class_id: int
    name: bytes
    levels: tuple[tuple[int, int, int], ...]
    """Each range's lowest price, quoting increment and trading increment."""


_STANDARD: Final = _MpvClass(1, b"STANDARD", ((0, SUBPENNY, SUBPENNY), (DOLLAR, CENT, SUBPENNY)))
_PILOT_QUOTING: Final = _MpvClass(2, b"PILOT_G1", ((0, 5 * CENT, SUBPENNY),))
_PILOT_TRADING: Final = _MpvClass(3, b"PILOT_G2_G3", ((0, 5 * CENT, 5 * CENT),))
_CLASS_OF_PILOT_GROUP: Final = (_STANDARD, _PILOT_QUOTING, _PILOT_TRADING, _PILOT_TRADING)


def symbol_message(time_ns: int, symbol_id: int, security: Security, is_2017: bool) -> bytes:
    return (layouts.SYMBOL_2017 if is_2017 else layouts.SYMBOL).pack(
        time_ns,
        symbol_id,
        xdp_symbol(security.symbol).encode(),
        security.listing_market.encode(),
        security.round_lot,
        security.max_price * PRICE_FACTOR if is_2017 else _HIGHEST_VOLUME_RANGE,
        _CLASS_OF_PILOT_GROUP[security.pilot_group].class_id,
        0,
    )


def mpv_messages(
    time_ns: int, securities: Iterable[Security], known: Iterable[Security]
) -> Iterator[bytes]:
    """The classes, and then the levels, that `securities` use and `known` do not."""
    classes = sorted(_classes_of(securities) - _classes_of(known))
    for each in classes:
        band_mpv = each.levels[-1][1]
        yield layouts.MPV_CLASS.pack(
            time_ns, each.name, each.class_id, _RETAIL_MPV * PRICE_FACTOR, band_mpv * PRICE_FACTOR
        )
    for each in classes:
        levels = [
            layouts.MPV_LEVEL.pack(
                b"%b_%d" % (each.name, number),
                lowest * PRICE_FACTOR,
                quoting * PRICE_FACTOR,
                trading * PRICE_FACTOR,
                each.class_id,
            )[HEADER.size :]
            for number, (lowest, quoting, trading) in enumerate(each.levels, 1)
        ]
        yield layouts.MPV_LEVELS.pack(time_ns, tail=b"".join(levels))


def _classes_of(securities: Iterable[Security]) -> set[_MpvClass]:
    return {_CLASS_OF_PILOT_GROUP[each.pilot_group] for each in securities}


def mpid_message(time_ns: int, mpid: str, username: bytes) -> bytes:
    return layouts.MPID.pack(time_ns, _ACTIVE, mpid.encode(), username)


def mmid_message(time_ns: int, username: bytes) -> bytes:
    """An MMID's name on FIX is its number in decimal."""
    return layouts.MMID.pack(time_ns, b"%d" % MARKET_MAKER_ID, MARKET_MAKER_ID, username)
