"""The settings for a run: the client's and the contra's sessions, and no simulated trading."""

from collections.abc import Sequence

from bumpex.config.field_types import suggest_choice
from bumpex.config.fix import SessionSettings
from bumpex.config.settings import Settings
from bumpex.config.text_files import InputFileError
from bumpex.server.settings import new_session
from bumpex.server.testing.certify import contra
from bumpex.server.testing.certify.case_file import CertificationCase


def client_session(settings: Settings, comp_id: str | None, dialect: str | None) -> SessionSettings:
    """Returns the session of `comp_id`, or else the dialect's first. Creates one if need be."""
    if comp_id == contra.COMP_ID:
        raise InputFileError(f"--comp-id: {comp_id} is the party that trades against the client")
    if comp_id is None:
        trading = [each for each in settings.sessions if each.drop_copy is None]
        session = next((each for each in trading if dialect in (None, each.dialect)), None)
    else:
        session = next((each for each in settings.sessions if each.comp_id == comp_id), None)
    if session is None:
        session = new_session(comp_id or "CLIENT", dialect)
    if session.drop_copy is not None:
        raise InputFileError(f"--comp-id: {comp_id} is a drop copy, which enters no orders")
    if dialect not in (None, session.dialect):
        raise InputFileError(
            f"--comp-id: {comp_id} speaks the {session.dialect} dialect, not {dialect}"
        )
    return session.model_copy(update={"market_maker_in": ("*",), "reset_on_logon": False})


def build_run_settings(
    settings: Settings, client: SessionSettings, cases: Sequence[CertificationCase]
) -> Settings:
    listed = [each.symbol for each in settings.symbols]
    for case in cases:
        for symbol in sorted(case.symbols.difference(listed)):
            hint = suggest_choice(symbol, listed)
            raise InputFileError(
                f"{case.where}: {case.id} trades {symbol}, which is not listed; {hint}"
            )
    others = [
        each for each in settings.sessions if each.comp_id not in (client.comp_id, contra.COMP_ID)
    ]
    contra_session = SessionSettings(
        comp_id=contra.COMP_ID, mpid=contra.MPID, market_maker_in=("*",)
    )
    # The auction cases take the market clock through several days, with the client logged on.
    pillar = settings.fix.pillar.model_copy(update={"daily_reset": False})
    changes = {
        "sessions": (client, contra_session, *others),
        "empty": True,
        "hold_open": False,
        "standby": False,
        "time": max(0, cases[0].start_ns - 60 * 10**9),
        "fix": settings.fix.model_copy(update={"pillar": pillar}),
        "luld": settings.luld.model_copy(update={"automatic": False}),
        "simulation": settings.simulation.model_copy(update={"traders": False}),
    }
    return settings.model_copy(update=changes)
