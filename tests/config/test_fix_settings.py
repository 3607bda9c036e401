"""The settings of the FIX sessions."""

import pytest

from bumpex.config.loader import SettingsError, load_settings


def session(**given):
    return load_settings({"sessions": [{"comp_id": "A", **given}, {"comp_id": "B"}]}).sessions[0]


def test_a_password_is_all_that_a_pillar_session_needs_and_is_never_shown():
    pillar = session(dialect="Pillar", password="hunter2")
    assert pillar.password.get_secret_value() == "hunter2"
    assert "hunter2" not in repr(pillar) + pillar.model_dump_json()


@pytest.mark.parametrize(
    ("given", "mode"), [(True, "all"), ("False", "off"), (1, "day"), ("ALL", "all")]
)
def test_cancel_on_disconnect_is_a_word_a_switch_or_pillars_code(given, mode):
    assert session(cancel_on_disconnect=given).cancel_on_disconnect == mode


def test_a_drop_copy_is_a_switch_a_list_or_a_table():
    assert session(drop_copy=False).drop_copy is None
    assert session(drop_copy="true").drop_copy.sessions == ()
    assert session(drop_copy=["B"]).drop_copy == session(drop_copy={"sessions": ["B"]}).drop_copy


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"dialect": "pillar"}, "needs a password"),
        ({"password": "hunter2" * 5}, "1 to 32 printable"),
        ({"password": ["hunter2"]}, "in quotes"),
        ({"pasword": "hunter2"}, "did you mean 'password'"),
        ({"dialect": "pillar", "password": "hunter2", "mpid": "ABCDE"}, "at most 4"),
        ({"drop_copy": ["C"]}, "A copies C"),
    ],
)
def test_errors_name_the_cause_and_not_the_password(given, cause):
    with pytest.raises(SettingsError, match=cause) as error:
        session(**given)
    assert "hunter2" not in str(error.value)
