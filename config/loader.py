"""Loads settings in layers: a venue profile, then a config file, then the command line."""

import tomllib
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bumpex.config.field_types import normalize_key, suggest_choice
from bumpex.config.settings import FORMAT_VERSION, Settings
from bumpex.config.symbol_list import read_symbols
from bumpex.config.text_files import InputFileError, no_break_space_hint, read_text
from bumpex.config.validation_errors import ValidationProblem, describe_errors

DEFAULT_PROFILE = "nyse-american"
PATH_KEYS = {("data_dir",), *[("fix", "tls", key) for key in ("certificate", "key", "client_ca")]}

SettingsLayer = Mapping[str, Any]


class SettingsError(Exception):
    def __init__(self, problems: list[ValidationProblem]) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = problems


def profile_names() -> list[str]:
    entries = files("bumpex.config").joinpath("profiles").iterdir()
    return sorted(Path(each.name).stem for each in entries if each.name.endswith(".toml"))


@cache
def load_profile(name: str) -> SettingsLayer:
    if name not in profile_names():
        message = f"there is no profile {name!r}; {suggest_choice(name, profile_names())}"
        raise SettingsError([ValidationProblem(("profile",), message)])
    text = files("bumpex.config").joinpath("profiles", f"{name}.toml").read_text("utf-8")
    own = tomllib.loads(text)
    return _merge_layers(load_profile(own.pop("extends")), own) if "extends" in own else own


def read_config(path: Path) -> SettingsLayer:
    """Reads a config file, with the files that `extends` and `symbols` name.

    Those names and the values of PATH_KEYS are relative to the file that gives them.
    """
    return _read_with_extends(path, ())


def _read_with_extends(path: Path, visited: tuple[Path, ...]) -> SettingsLayer:
    own: dict[str, Any] = {}
    inherited: SettingsLayer = {}
    for key, value in _read_toml(path).items():
        if normalize_key(key) == "symbols" and isinstance(value, str):
            own[key] = read_symbols(_resolve_path(path, key, value))
        elif normalize_key(key) == "extends":
            base = _resolve_path(path, key, value)
            if base.resolve() in visited:
                raise InputFileError(f"{path}: extends: {base} leads back to this file")
            inherited = _read_with_extends(base, (*visited, base.resolve()))
        else:
            own[key] = _resolve_paths(path, (normalize_key(key),), value)
    return _merge_layers(_merge_layers({}, inherited), own) if inherited else own


def _resolve_paths(path: Path, keys: tuple[str, ...], value: object) -> object:
    if keys in PATH_KEYS:
        return str(_resolve_path(path, ".".join(keys), value))
    if isinstance(value, Mapping) and any(each[: len(keys)] == keys for each in PATH_KEYS):
        return {
            key: _resolve_paths(path, (*keys, normalize_key(key)), each)
            for key, each in value.items()
        }
    return value


def _resolve_path(path: Path, key: str, name: object) -> Path:
    if not isinstance(name, str) or not name.strip() or "\0" in name:
        raise InputFileError(f"{path}: {key}: should be the name of a file or a folder")
    return path.parent / name.strip()


def _read_toml(path: Path) -> SettingsLayer:
    text = read_text(path)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (tomllib.TOMLDecodeError, ValueError, RecursionError) as error:
        raise InputFileError(
            f"{path}: not valid TOML: {error}{no_break_space_hint(text)}"
        ) from None


def load_settings(*layers: SettingsLayer) -> Settings:
    """Merges layers over their profile and validates the result. Raises SettingsError.

    Later layers win. Tables merge key by key, and a list replaces the earlier list.
    """
    given: dict[str, Any] = {}
    for layer in layers:
        given = _merge_layers(given, layer)
    if str(given.get("version", FORMAT_VERSION)) != str(FORMAT_VERSION):
        message = f"this release reads version {FORMAT_VERSION}, not {given['version']}"
        raise SettingsError([ValidationProblem(("version",), message)])
    name = given["profile"] = str(given.get("profile", DEFAULT_PROFILE)).strip().lower()
    try:
        settings = Settings.model_validate(_merge_layers(load_profile(name), given))
    except ValidationError as error:
        raise SettingsError(describe_errors(error.errors())) from None
    listed = [each.symbol for each in settings.symbols]
    if unknown := set(settings.simulation.symbols).difference(listed):
        message = f"{min(unknown)} is not listed; {suggest_choice(min(unknown), listed)}"
        raise SettingsError([ValidationProblem(("simulation", "symbols"), message)])
    return settings


def _merge_layers(base: SettingsLayer, override: SettingsLayer) -> dict[str, Any]:
    merged = dict(base)
    seen: set[str] = set()
    for written, value in override.items():
        key = normalize_key(written)
        if key in seen:
            raise SettingsError([ValidationProblem((written,), "this key is given twice")])
        seen.add(key)
        below = merged.get(key)
        if isinstance(value, Mapping):
            value = _merge_layers(below if isinstance(below, Mapping) else {}, value)
        merged[key] = value
    return merged
