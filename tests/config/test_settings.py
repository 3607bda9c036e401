"""Config files: how they are read and merged, their errors, and the one that `init` writes."""

import re

import pytest
from click.testing import CliRunner

from bumpex.config.loader import load_settings, read_config
from bumpex.config.text_files import InputFileError
from bumpex.server.cli.main import main

CONFIG = """\
# café
delay_us = 100
[[sessions]]
comp_id = "TW42"
dialect = "standard"
[[symbols]]
symbol = "AAPL"
previous_close = 585.10
[luld]
pause_s = 60
"""


@pytest.mark.parametrize(
    "saved",
    [
        CONFIG.encode(),
        CONFIG.encode("utf-8-sig"),
        CONFIG.encode("utf-16"),
        CONFIG.encode("utf-16-be"),
        CONFIG.replace("\n", "\r\n").encode(),
        CONFIG.replace("\n", "\r").encode(),
        CONFIG.replace("delay_us", "Delay-US")
        .replace("luld", "LULD")
        .replace("AAPL", "aapl")
        .encode(),
    ],
    ids=["plain", "bom", "utf-16", "unmarked utf-16", "crlf", "cr", "case"],
)
def test_lists_replace_the_profile_s_and_tables_merge(tmp_path, saved):
    (tmp_path / "c.toml").write_bytes(saved)
    settings = load_settings(read_config(tmp_path / "c.toml"))
    assert [each.comp_id for each in settings.sessions] == ["TW42"]
    (security,) = settings.securities()
    assert (security.symbol, security.previous_close, security.listing_market) == (
        "AAPL",
        585_100_000,
        "XASE",
    )
    assert (settings.delay_us, settings.luld.pause_s, settings.luld.limit_state_s) == (100, 60, 15)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("delay_su = 1", "delay_su: unknown key 'delay_su'; did you mean 'delay_us'?"),
        ("delay_us = -1", "delay_us: should be greater than or equal to 0"),
        ("delay_us = true", "delay_us: True is not a number"),
        ("delay_us = 1\nDELAY_US = 2", "DELAY_US: this key is given twice"),
        ("version = 2", "version: this release reads version 1, not 2"),
        ("profile = 'nyse-amercan'", "did you mean 'nyse-american'?"),
        ("date = '07/04/2017'", "date: '07/04/2017' is not a date such as 2017-07-24"),
        ("time = 'now'\ndate = 2017-07-24", "takes no date"),
        ("[[symbols]]\nsymbol = 'A'", "symbols[1].previous_close: this is required"),
        ("[[symbols]]\nsymbol = 'A'\nprevious_close = '1,50'", "'1,50' is not a plain decimal"),
        ("[[symbols]]\nsymbol = 'A'\nprevious_close = nan", "is not a plain decimal"),
        ("[[symbols]]\nsymbol='A'\nprevious_close=1\nlisting_market='NYSE'", "not a known venue"),
        ("[[sessions]]\ncomp_id = 'A'\n[[sessions]]\ncomp_id = 'A'", "A is listed 2 times"),
        ("[schedule]\ncore = 17:00:00", "core is later than close"),
        (
            "[rules]\nguidelines = [{up_to=50, percent=5}, {up_to=25, percent=10}, {percent=3}]",
            "rules.guidelines: each tier but the last needs an up_to above the one before",
        ),
        ("[rules]\nguidelines = [{percent=5}, {percent=3}]", "but the last needs an up_to"),
        ("[feeds]\ncqs = 'nowhere'", "feeds.cqs[1]: 'nowhere' is not HOST:PORT"),
        (
            "profile='arca-options'\n[[symbols]]\nsymbol='C'\nprevious_close=1\n"
            "option={underlying='A', kind='call', strike=1}",
            "its underlying A must be among",
        ),
        ("delay_us = ", "not valid TOML"),
        ("# caf\xe9", "c.toml:1: byte 0xe9 is not UTF-8"),
    ],
)
def test_a_bad_config_names_the_file_and_the_cause(tmp_path, text, message):
    (tmp_path / "c.toml").write_text(text, "latin-1")
    result = CliRunner().invoke(main, ["serve", "--config", str(tmp_path / "c.toml")])
    assert result.exit_code == 2
    assert "c.toml" in result.stderr
    assert message in result.stderr


def test_a_bad_option_is_named_as_an_option():
    result = CliRunner().invoke(main, ["serve", "--time", "noon"])
    assert result.exit_code == 2
    assert "--time: 'noon' is not a 24-hour time" in result.stderr


def test_the_config_from_init_holds_the_defaults_and_its_comments_work(tmp_path):
    assert CliRunner().invoke(main, ["init", str(tmp_path)]).exit_code == 0
    path = tmp_path / "bumpex.toml"
    assert load_settings(read_config(path)) == load_settings()
    path.write_text(re.sub(r"(?m)^# (\w+ = |\[\[)", r"\1", path.read_text()))
    uncommented, changed = load_settings(read_config(path)), {"date", "sessions", "symbols"}
    for name, value in load_settings():
        assert (getattr(uncommented, name) != value) == (name in changed), name


def test_init_overwrites_a_file_only_with_force(tmp_path):
    (tmp_path / "quickfix.cfg").write_text("mine")
    assert CliRunner().invoke(main, ["init", str(tmp_path)]).exit_code == 2
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("quickfix.cfg", "mine")]
    assert CliRunner().invoke(main, ["init", "--force", str(tmp_path)]).exit_code == 0
    assert "ConnectionType=initiator" in (tmp_path / "quickfix.cfg").read_text()


def test_the_error_for_a_no_break_space_names_it(tmp_path):
    (tmp_path / "c.toml").write_text("version = 1\ndelay_us =\xa01", "utf-8")
    with pytest.raises(InputFileError, match="line 2 has a no-break space"):
        read_config(tmp_path / "c.toml")
