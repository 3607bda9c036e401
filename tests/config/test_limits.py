"""Input that would cost too much is refused, with the limit named."""

from decimal import Decimal

import pytest
from pydantic import TypeAdapter, ValidationError

from bumpex.config import field_types
from bumpex.config.loader import SettingsError, load_settings, read_config
from bumpex.config.text_files import InputFileError


def load(tmp_path, text):
    (tmp_path / "a.toml").write_text(text)
    return load_settings(read_config(tmp_path / "a.toml"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\na" + ".a" * 2000 + " = 1", ":2: a dotted key has more than 16 parts"),
        ("[a" + '."a"' * 2000 + "]", ":1: a dotted key has more than 16 parts"),
        ("a = " + "[" * 5000 + "]" * 5000, "nested more than 16 deep"),
        ("a = " + "{a.a = " * 20 + "1" + "}" * 20, "nested more than 16 deep"),
        ("delay_us = 1e999999999", "delay_us: a number may have at most 40 digits"),
        ("delay_us = 1e" + "9" * 30, "exponent .* is out of range"),
        ("delay_us = " + "1" * 100_000, ":1: a number or key is longer than 200 characters"),
        (f"host = '{'a' * 70_000}'", "host: more than 65,536 characters"),
        (f"rules.order_types = [{'1,' * 20_001}]", "order_types: more than 20,000 entries"),
        ("a = 1\n" * 400_000, "limit of 400,000 keys"),
        ("[a.a.a.a.a.a.a.a.a.a]\n" * 20_001, "limit of 200,000 tables"),
        ("extends = 'b.toml'\nExtends = 'c.toml'", "extends: this key is given twice"),
    ],
    ids=lambda text: text[:24],
)
def test_a_config_is_refused(tmp_path, text, message):
    with pytest.raises((InputFileError, SettingsError), match=message):
        load(tmp_path, text)


def test_strings_and_comments_do_not_count_as_keys(tmp_path):
    dots = "a." * 40
    text = f'# it\'s {dots}\nhost = \'{dots}\'\ndata_dir = """\n"{dots}"""\ndelay_us = 7e2'
    settings = load(tmp_path, text)
    assert (settings.host, settings.delay_us) == (dots, 700)


def test_a_chain_of_configs_has_a_limit_and_each_version_is_checked(tmp_path):
    for number in range(20):
        (tmp_path / f"{number}.toml").write_text(f"extends = '{number + 1}.toml'")
    with pytest.raises(InputFileError, match="more than 16 files in a chain"):
        read_config(tmp_path / "0.toml")
    (tmp_path / "20.toml").write_text("version = 2")
    with pytest.raises(InputFileError, match=r"20\.toml: version: this release reads version 1"):
        load(tmp_path, "version = 1\nextends = '20.toml'")


@pytest.mark.parametrize(
    "name", ["Integer", "Price", "BasisPoints", "TimeOfDay", "Duration", "Date", "Destination"]
)
def test_every_field_type_refuses_a_huge_value_before_converting_it(name):
    adapter = TypeAdapter(getattr(field_types, name))
    for value, message in [
        (Decimal("1e999999999"), "at most 40 digits"),
        (Decimal("1e-999999999"), "at most 40 digits"),
        (1 << 1_000_000, "at most 40 digits"),
        ("0" * 1_000_000, "longer than 300 characters"),
        ([["1"]], "should be a single value"),
    ]:
        with pytest.raises(ValidationError) as caught:
            adapter.validate_python(value)
        assert message in caught.value.errors()[0]["msg"]


def test_two_spellings_of_one_security_are_listed_as_in_the_first_release(tmp_path, capsys):
    text = "symbols = [{symbol = 'A-B', previous_close = 1}, {symbol='A.PRB', previous_close=1}]"
    assert [each.symbol for each in load(tmp_path, text).symbols] == ["A-B", "A.PRB"]
    assert "A-B and A.PRB are two spellings of one security" in capsys.readouterr().err
