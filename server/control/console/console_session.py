"""The FIX session of the console's order ticket. A live exchange adds it to those configured."""

from itertools import count
from secrets import token_hex

from bumpex.config.fix import SessionSettings
from bumpex.config.settings import Settings

COMP_ID = "CONSOLE"
MPID = "CNSL"


def with_console_session(settings: Settings) -> Settings:
    """Adds the session. Its password never leaves the process, so nobody else can log on to it."""
    taken = {each.comp_id for each in settings.sessions}
    names = (f"{COMP_ID}{n}" if n > 1 else COMP_ID for n in count(1))
    name = next(each for each in names if each not in taken)
    session = SessionSettings.model_validate(
        {"comp_id": name, "password": token_hex(16), "mpid": MPID}
    )
    return settings.model_copy(update={"sessions": (*settings.sessions, session)})


def console_session(settings: Settings) -> SessionSettings:
    """Returns the console's session. The settings must come from `with_console_session`."""
    return settings.sessions[-1]
