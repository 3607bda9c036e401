"""Symbol lists in CSV files, and config files that name other files."""

from compression import zstd

import pytest

from bumpex.config.loader import load_settings, read_config
from bumpex.config.symbol_list import read_symbols
from bumpex.config.text_files import InputFileError
from bumpex.engine.prices import format_price

EXPECTED = [("ON", 1_234_500_000, 1), ("BRK.B", 500_000, 2)]


def listed(*layers):
    return [(s.symbol, s.previous_close, s.luld_tier) for s in load_settings(*layers).symbols]


@pytest.mark.parametrize(
    "data",
    [
        b"symbol,previous_close,luld_tier\nON,1234.50,1\nBRK.B,0.5,\n",
        b"\xef\xbb\xbfTicker,Name,Close ($),LULD Tier\r\n"
        b'on,"On, Inc.","$1,234.50",1\r\nbrk.b,B,.5\r\n,,,\r\n',
        "symbol,close,luld_tier,name\n# Ours\nON,1.2345E+03,1,Société\nBRK.B,.5".encode("cp1252"),
        b"sep=;\nMy list;;\n\nSymbol;Previous Close;luld-tier\nON;1.234,50;1\nBRK.B;0,50;2\n",
        "luldTier\tLast Sale\tSYMBOL\r1\t1 234.5\t ON \r\t0.500\tBRK.B".encode("utf-16"),
    ],
)
def test_a_list_reads_alike_however_it_was_saved(tmp_path, data):
    (tmp_path / "s.csv").write_bytes(data)
    assert listed({"symbols": read_symbols(tmp_path / "s.csv")}) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ABC,10\n", "no header row"),
        ("symbol,close\n", "no symbols under the header"),
        ("symbol,close,round_lots\nA,1,10\n", ":1: unknown column 'round_lots'; did you mean"),
        ("symbol,close,prev close\nA,1,2\n", ":1: more than one column gives previous_close"),
        ("symbol;close\nA;1,234\n", ":2: 'A': previous_close: '1,234' could be 1234 or 1.234"),
        ("symbol,close\nA,10,50\n", ":2: 3 cells under 2 headings"),
        ("symbol,close\nA,\nB,n/a\n", ":2: 'A': previous_close: this is required\n.*:3: .*'n/a'"),
        ('Symbol,Close,Name\nA,10,"Acme\nB,20,Beta\nC,30,Gamma\n', ":2: a double quote opens"),
        ('Symbol,Close,Name\nA,10,"Acme\nB,20,"Beta"\n', ":2: a double quote opens"),
        ('Symbol,Close,Name\nA,10,"Acme\nB,20,Beta"\n', ":2: a double quote opens"),
        ('Symbol,Name,Close\nA,"Acme,10\nB,Beta",20\n', ":2: a double quote opens"),
        ('Symbol,Close\nA,10\nB,"20', ":3: a double quote opens"),
        ("Symbol,Name,Close,Round Lot\nA,10.00,10\n", ":2: '10.00' is under 'Name'"),
        ("Symbol,Name,Close,Round Lot\nA,10.00,10,\n", ":2: '10.00' is under 'Name'"),
        ("Symbol,Name,Close,Sector\nA,Acme, Inc,10.00\n", ":2: 'Inc' is under 'Close'"),
        ("Symbol,Sector,Close,Round Lot\nA,Oil,9,1\nB,20,10\n", ":3: '20' is under 'Sector'"),
        ("Symbol,Close,Volume\nA,1,234.50,\n", ":2: 4 cells under 3 headings"),
        ("Symbol,Open,Close,Volume\nA,9,10,500\nB,20,700\n", ":3: 3 cells under 4 headings"),
    ],
)
def test_a_bad_list_names_its_line(tmp_path, text, message):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(InputFileError, match=message):
        read_symbols(tmp_path / "s.csv")


def read(tmp_path, text):
    (tmp_path / "s.csv").write_text(text)
    remarks = []
    settings = load_settings({"symbols": read_symbols(tmp_path / "s.csv", remarks.append)})
    rows = [
        (each.symbol, format_price(each.previous_close), each.listing_market, each.round_lot)
        for each in settings.symbols
    ]
    return rows, "\n".join(remarks).replace(f"{tmp_path}/", "")


def test_the_screener_loads_without_its_unusable_rows_and_names_them(tmp_path):
    rows, remarks = read(
        tmp_path,
        "Symbol,Name,Last Sale\nACME^A,Acme,$24.10\nBETA/B,Beta,$310.05\nGAMA,Gamma,n/a\n"
        'ETI^,"Two\nlines",$25\nBETA.B,Beta,$1\nN/A,,$1\n#N/A,,$1\n',
    )
    assert [row[:2] for row in rows] == [
        ("ACME.PRA", "24.10"),
        ("BETA.B", "310.05"),
        ("ETI.PR", "25.00"),
    ]
    assert remarks.splitlines()[:-1] == [
        "s.csv: 3 of 7 rows are listed;"
        " columns used: Symbol, Last Sale as previous_close; ignored: Name",
        "s.csv: no column gives a listing market, so every symbol is listed here",
        "s.csv: 4 rows could not be used:",
        "s.csv:4: 'GAMA': previous_close: 'n/a' is not a plain decimal price",
        "s.csv:7: 'BETA.B': it is already on line 3",
        "s.csv:8: 'N/A': symbol: 'N/A' is not a symbol",
    ]
    assert remarks.splitlines()[-1].startswith("s.csv:9: '#N/A': symbol:")


@pytest.mark.parametrize("price", ["NaN", "halted", ""])
def test_a_word_for_a_price_is_not_taken_for_shifted_cells(tmp_path, price):
    rows, remarks = read(tmp_path, f"Symbol,Name,Close,Round Lot\nA,Acme,{price},10\nB,Beta,2,1\n")
    assert rows == [("B", "2.00", None, 1)]
    assert "s.csv:2: 'A': previous_close" in remarks


def test_unusable_rows_after_the_first_twenty_are_named_by_line(tmp_path):
    _, remarks = read(tmp_path, "symbol,close\nA,1\n" + "B,n/a\n" * 22)
    assert remarks.endswith("s.csv: and 2 more, on lines 23, 24")


def test_an_exchange_column_gives_the_listing_market(tmp_path):
    rows, remarks = read(
        tmp_path, "Symbol,Close,Exchange\nA,1,XNAS\nB,1,NYSE Arca\nC,1,N\nD,1,\nE,1,OTC\n"
    )
    assert [row[2] for row in rows] == ["XNAS", "ARCX", "XNYS", None]
    assert "s.csv:6: 'E': listing_market: 'OTC' is not a market" in remarks
    rows, remarks = read(tmp_path, "Symbol,Close,Exchange\nA,1,SMART\n")
    assert rows == [("A", "1.00", None, 100)]
    assert "ignored: Exchange" in remarks


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Symbol|Security Name|Market Category|Test Issue|Financial Status|Round Lot Size\n"
            "ACME|Acme, Inc.|G|N|N|10\nFile Creation Time: 0724201718:00|||||\n",
            [("ACME", "XNAS", 10)],
        ),
        (
            "ACT Symbol|Security Name|Exchange|CQS Symbol|Round Lot Size|NASDAQ Symbol\n"
            "ACME$|Preferred|A|ACMEp|100|ACME-\nACME.V|When issued|P|ACMEw|1|ACME#\n"
            "File Creation Time: 0724201718:00||||\n",
            [("ACME.PR", "XASE", 100), ("ACME.WI", "ARCX", 1)],
        ),
        (
            "Nasdaq Traded|Symbol|Listing Exchange|Market Category|CQS Symbol|NASDAQ Symbol\n"
            "Y|ACME.W|N| |ACME.WS|ACME+\nY|BETA|Q|G||BETA\n",
            [("ACME.WS", "XNYS", 100), ("BETA", "XNAS", 100)],
        ),
        (
            "ACME PRA|ACMEpA|7|P|N|A|10|4|1|||\nBETA|BETA|8|P|Z|B|100|4|1|||\n",
            [("ACME.PRA", "XNYS", 10), ("BETA", "BATS", 100)],
        ),
        ("ACT Symbol,Company Name\nACME$,Acme\n", [("ACME.PR", None, 100)]),
        ("symbol\nACME\n", [("ACME", None, 100)]),
    ],
    ids=["nasdaqlisted", "otherlisted", "nasdaqtraded", "nyse-mapping", "act", "one-column"],
)
def test_a_directory_loads_with_a_default_price_and_says_so(tmp_path, text, expected):
    rows, remarks = read(tmp_path, text)
    assert rows == [(symbol, "10.00", market, lot) for symbol, market, lot in expected]
    assert "the default of $10.00" in remarks
    assert "could not be used" not in remarks


def test_the_size_limit_applies_to_the_expanded_list(tmp_path):
    line = b"A,1," + b"x" * 60_000 + b"\n"
    (tmp_path / "s.zst").write_bytes(zstd.compress(line * 20) * 5_000)
    with pytest.raises(InputFileError, match="or 16 MiB"):
        read_symbols(tmp_path / "s.zst")


def test_files_are_found_beside_the_config_that_names_them(tmp_path):
    (tmp_path / "firm").mkdir()
    (tmp_path / "firm/s.csv").write_text("symbol,close,luld_tier\nON,1234.5,1\nBRK.B,0.5,2\n")
    (tmp_path / "firm/base.toml").write_text('symbols = "s.csv"\nseed = 1\ndelay_us = 7')
    (tmp_path / "top.toml").write_text(
        'extends = "firm/base.toml"\nSeed = 2\nfix.TLS.certificate = "c"'
    )
    layer = read_config(tmp_path / "top.toml")
    settings = load_settings(layer)
    assert (listed(layer), settings.seed, settings.delay_us) == (EXPECTED, 2, 7)
    assert settings.fix.tls.certificate == tmp_path / "c"


def test_a_config_cannot_extend_itself(tmp_path):
    (tmp_path / "a.toml").write_text('extends = "b.toml"')
    (tmp_path / "b.toml").write_text('extends = "a.toml"')
    with pytest.raises(InputFileError, match="leads back"):
        read_config(tmp_path / "a.toml")
