"""The names and letters by which symbol lists give a listing market."""

import re

_NAMES = {
    "XASE": "A, AMEX, ASE, NYSE American, NYSE MKT, NYSE Amex, American Stock Exchange",
    "XNYS": "N, NYSE, NYS, NYQ, New York Stock Exchange",
    "ARCX": "P, Arca, NYSE Arca, PCX",
    "XCHI": "M, CHX, NYSE Chicago, NYSE Texas",
    "XNAS": "Q, T, Nasdaq, NSDQ, Nasdaq GS, Nasdaq GM, Nasdaq CM, NMS, NGM, NCM, XNGS, XNMS, XNCM,"
    " Nasdaq Global Select, Nasdaq Global Select Market, Nasdaq Global Market,"
    " Nasdaq Capital Market, Nasdaq Stock Market",
    "BATS": "Z, BZX, Cboe, Cboe BZX, Bats BZX",
    "IEXG": "V, IEX, Investors Exchange",
    "LTSE": "L",
    "TXSE": "F",
}


def _normalize_name(name: str) -> str:
    return re.sub(r"[\W_]", "", name).upper()


_MICS = {
    _normalize_name(name): mic for mic, names in _NAMES.items() for name in (mic, *names.split(","))
}


def listing_market_mic(name: str) -> str | None:
    """Returns the MIC, or None if this is not the name of a market that lists US equities."""
    return _MICS.get(_normalize_name(name))
