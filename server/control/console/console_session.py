"""The FIX session of the order ticket, which a live exchange has beside the configured ones."""

from itertools import count
from secrets import token_hex

from bumpex.config.fix import SessionSettings
from bumpex.config.settings import Settings

COMP_ID = "CONSOLE"
MPID = "CNSL"


def with_console_session(settings: Settings) -> Settings:
    """Its password never leaves the process, so it opens no door that the config has not."""
    taken = {each.comp_id for each in settings.sessions}
    names = (f"{COMP_ID}{n}" if n > 1 else COMP_ID for n in count(1))
    name = next(each for each in names if each not in taken)
    session = SessionSettings.model_validate(
        {"comp_id": name, "password": token_hex(16), "mpid": MPID}
    )
    return settings.model_copy(update={"sessions": (*settings.sessions, session)})


def console_session(settings: Settings) -> SessionSettings:
    """Of settings that `with_console_session` made."""
    return settings.sessions[-1]
