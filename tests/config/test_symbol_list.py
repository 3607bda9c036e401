"""Symbol lists in CSV files, and config files that name other files."""

import pytest

from bumpex.config.loader import load_settings, read_config
from bumpex.config.symbol_list import read_symbols
from bumpex.config.text_files import InputFileError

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
        ("symbol\nABC\n", ":1: a previous_close column is needed"),
        ("symbol,close\n", "no symbols under the header"),
        ("symbol,close,round_lots\nA,1,10\n", ":1: unknown column 'round_lots'; did you mean"),
        ("symbol,close,prev close\nA,1,2\n", ":1: more than one column gives previous_close"),
        ("symbol;close\nA;1,234\n", ":2: previous_close: '1,234' could be 1234 or 1.234"),
        ("symbol,close\nA,1\n#N/A,2\n", ":3: symbol: .*#N/A"),
        ("symbol,close\nA,10,50\n", ":2: 3 cells under 2 headings"),
        ("symbol,close\nA,1\n\na,2\n", ":4: A is already on line 2"),
        ("symbol,close\nA,\nB,n/a\n", ":2: previous_close: this is required\n.*:3: .*'n/a'"),
    ],
)
def test_a_bad_list_names_its_line(tmp_path, text, message):
    (tmp_path / "s.csv").write_text(text)
    with pytest.raises(InputFileError, match=message):
        read_symbols(tmp_path / "s.csv")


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
