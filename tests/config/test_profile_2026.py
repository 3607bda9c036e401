"""The settings of the nyse-american-2026 profile."""

import pytest

from bumpex.config.loader import SettingsError, load_settings

PROFILE = {"profile": "nyse-american-2026"}


def test_the_round_lot_follows_the_previous_close_unless_the_symbol_gives_one():
    closes = ("250.00", "250.01", "1000.00", "1000.01", "10000.00", "10000.01")
    symbols = [{"symbol": f"S{n}", "previous_close": each} for n, each in enumerate(closes)]
    symbols.append({"symbol": "OWN", "previous_close": "750.00", "round_lot": 100})
    lots = [each.round_lot for each in load_settings(PROFILE, {"symbols": symbols}).securities()]
    assert lots == [100, 40, 40, 10, 10, 1, 100]
    assert {each.round_lot for each in load_settings({"symbols": symbols}).securities()} == {100}


def test_a_pilot_symbol_is_refused():
    with pytest.raises(SettingsError, match="TICK: this profile has no Tick Size Pilot"):
        load_settings(
            PROFILE, {"symbols": [{"symbol": "TICK", "previous_close": 9, "pilot_group": 1}]}
        )


def test_a_client_id_needs_the_profile():
    with pytest.raises(SettingsError, match="client_id needs the nyse-american-2026 profile"):
        load_settings({"sessions": [{"comp_id": "FIRM", "client_id": "FUND"}]})
