"""Our MoldUDP64 session names: the date, and after a restart two digits that count the restarts."""

from datetime import date

from bumpex.feeds import eastern

EPOCH = date(1970, 1, 1)
_DATE_LENGTH = len("YYYYMMDD")
_MAX_RESTARTS = 99


def session_name(time_ns: int) -> str:
    return f"{eastern.to_datetime(time_ns):%Y%m%d}"


def next_session_name(name: str) -> str:
    """After 99, the count starts again at 01."""
    restarts = int(name[_DATE_LENGTH:] or 0) % _MAX_RESTARTS + 1
    return f"{name[:_DATE_LENGTH]}{restarts:02d}"


def date_of(session: str) -> date | None:
    """The date of a session that is named for one."""
    name = session.rstrip(" ")
    try:
        day = date.fromisoformat(name[:_DATE_LENGTH] if name.isdigit() else name)
    except ValueError:
        return None
    return day if EPOCH <= day < date.max.replace(month=1) else None
