"""The one-letter codes that the feeds use for venues."""

PARTICIPANTS: dict[str, str] = {
    "XASE": "A",  # NYSE American
    "XBOS": "B",  # Nasdaq BX
    "XCIS": "C",  # NYSE National
    "FINR": "D",  # FINRA
    "TXSE": "F",  # Texas Stock Exchange
    "24EQ": "G",  # 24X
    "EPRL": "H",  # MIAX Pearl
    "XISX": "I",  # ISE
    "EDGA": "J",
    "EDGX": "K",
    "LTSE": "L",
    "XCHI": "M",  # NYSE Texas, once the Chicago Stock Exchange
    "XNYS": "N",
    "ARCX": "P",
    "XNAS": "T",
    "MEMX": "U",
    "IEXG": "V",
    "CBSX": "W",
    "XPSX": "X",  # Nasdaq PSX
    "BATY": "Y",  # Cboe BYX
    "BATS": "Z",  # Cboe BZX
}
"""CTA participant codes by MIC."""

XDP_EXCHANGES: dict[str, str] = PARTICIPANTS | {"XNAS": "Q", "ARCO": "P"}
"""XDP exchange codes by MIC. Nasdaq's differs from CTA's, and Arca Options shares Arca's."""

XDP_MARKETS: dict[int, str] = {1: "XNYS", 3: "ARCX", 4: "ARCO", 9: "XASE", 10: "XCIS", 11: "XCHI"}
"""MICs by XDP MarketID."""

MICS: dict[str, str] = {
    code: mic for codes in (XDP_EXCHANGES, PARTICIPANTS) for mic, code in codes.items()
}
"""MICs by the letter of either feed. A shared letter names the equities market."""
