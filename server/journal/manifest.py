"""The data directory's format version, and the settings that its stored state depends on."""

import json
import os
from pathlib import Path
from typing import Any

from bumpex.config.settings import Settings
from bumpex.engine.prices import format_price
from bumpex.server.journal.errors import DataDirError

FORMAT_VERSION = 2
"""Version 2 only adds records, and fields with defaults, so version 1 opens as it is."""
FILE_NAME = "manifest.json"


def pinned_settings(settings: Settings) -> dict[str, Any]:
    """The settings that must not change between runs. Sessions and symbols may be added."""
    return {
        "profile": settings.profile,
        "venue": settings.venue,
        "comp_id": settings.comp_id,
        "router": settings.router,
        "auctions.rules": settings.auctions.rules,
        "empty": settings.empty,
        "hold_open": settings.hold_open,
        "sessions": {
            each.comp_id: {
                "dialect": each.dialect,
                "mpid": each.firm,
                "drop_copy": each.drop_copy is not None,
            }
            for each in settings.sessions
        },
        "symbols": {
            each.symbol: {
                "previous_close": format_price(each.previous_close),
                "listing_market": each.listing_market or settings.venue,
                "round_lot": each.round_lot,
                "luld_tier": each.luld_tier,
                "pilot_group": each.pilot_group,
                "underlying": each.option and each.option.underlying,
                "increments": each.option and each.option.increments,
            }
            for each in settings.symbols
        },
    }


def check_manifest(folder: Path, settings: Settings) -> bool:
    """Returns whether a manifest exists. Raises DataDirError if it is unreadable or conflicts."""
    path = folder / FILE_NAME
    try:
        manifest = json.loads(path.read_bytes())
        version = manifest["format"]
        if version not in range(1, FORMAT_VERSION + 1):
            raise DataDirError(
                f"{folder} has format version {version}, and this release reads up to"
                f" version {FORMAT_VERSION}; use the release that wrote it, or a later one"
            )
        conflict = _find_conflict(manifest["exchange"], pinned_settings(settings), "")
    except FileNotFoundError:
        return False
    except OSError as error:
        raise DataDirError(f"cannot use {folder}: {error.strerror}") from None
    except ValueError, KeyError, TypeError, AttributeError:
        raise DataDirError(
            f"{folder} is damaged, or is another program's: {FILE_NAME} cannot be read"
        ) from None
    if conflict:
        raise DataDirError(
            f"{folder} was made under a conflicting config: {conflict}. Use the earlier config,"
            " or another directory"
        )
    return True


class ManifestWatcher:
    """Polls the manifest for a standby. The primary may add symbols, or the file may vanish."""

    def __init__(self, folder: Path, settings: Settings) -> None:
        self._folder = folder
        self._settings = settings
        self._checked: tuple[int, int] | None = None

    def check(self) -> bool:
        """As `check_manifest`, but it reads only a file that has changed."""
        try:
            status = (self._folder / FILE_NAME).stat()
        except OSError:
            return check_manifest(self._folder, self._settings)
        if (stamp := (status.st_ino, status.st_mtime_ns)) != self._checked:
            if not check_manifest(self._folder, self._settings):
                return False
            self._checked = stamp
        return True


def write_manifest(folder: Path, settings: Settings) -> None:
    text = (
        json.dumps({"format": FORMAT_VERSION, "exchange": pinned_settings(settings)}, indent=1)
        + "\n"
    )
    path, temp_path = folder / FILE_NAME, folder / f"{FILE_NAME}.tmp"
    if not path.exists() or path.read_bytes() != text.encode():
        with temp_path.open("w") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        temp_path.replace(path)


def _find_conflict(stored: dict[str, Any], given: dict[str, Any], prefix: str) -> str | None:
    for name, value in stored.items():
        if name not in given:
            return f"{prefix}{name} is missing from this one"
        if isinstance(value, dict):
            if found := _find_conflict(value, given[name], f"{prefix}{name}."):
                return found
        elif value != given[name]:
            return f"{prefix}{name} was {json.dumps(value)}, and is now {json.dumps(given[name])}"
    return None
