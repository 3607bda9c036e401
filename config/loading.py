"""Lays a config file, and then the command line, over a venue profile."""

import tomllib
from collections.abc import Mapping
from decimal import Decimal
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from bumpex.config.fields import plain_key, suggestion
from bumpex.config.problems import Problem, problems
from bumpex.config.settings import FORMAT_VERSION, Settings
from bumpex.config.symbol_list import read_symbols
from bumpex.config.text import BadFile, read_text, unseen_fault

DEFAULT_PROFILE = "nyse-american"
PATHS = {("data_dir",), *[("fix", "tls", key) for key in ("certificate", "key", "client_ca")]}

Layer = Mapping[str, Any]


class BadSettings(Exception):
    def __init__(self, found: list[Problem]) -> None:
        super().__init__("\n".join(map(str, found)))
        self.problems = found


def profile_names() -> list[str]:
    entries = files("bumpex.config").joinpath("profiles").iterdir()
    return sorted(Path(each.name).stem for each in entries if each.name.endswith(".toml"))


@cache
def profile(name: str) -> Layer:
    if name not in profile_names():
        message = f"there is no profile {name!r}; {suggestion(name, profile_names())}"
        raise BadSettings([Problem(("profile",), message)])
    text = files("bumpex.config").joinpath("profiles", f"{name}.toml").read_text("utf-8")
    own = tomllib.loads(text)
    return _lay_over(profile(own.pop("extends")), own) if "extends" in own else own


def read_config(path: Path) -> Layer:
    """Also reads `extends` and `symbols`. These and the PATHS are relative to it."""
    return _read_extending(path, ())


def _read_extending(path: Path, above: tuple[Path, ...]) -> Layer:
    own: dict[str, Any] = {}
    under: Layer = {}
    for key, value in _read_toml(path).items():
        if plain_key(key) == "symbols" and isinstance(value, str):
            own[key] = read_symbols(_beside(path, key, value))
        elif plain_key(key) == "extends":
            base = _beside(path, key, value)
            if base.resolve() in above:
                raise BadFile(f"{path}: extends: {base} leads back to this file")
            under = _read_extending(base, (*above, base.resolve()))
        else:
            own[key] = _placed(path, (plain_key(key),), value)
    return _lay_over(_lay_over({}, under), own) if under else own


def _placed(path: Path, keys: tuple[str, ...], value: object) -> object:
    if keys in PATHS:
        return str(_beside(path, ".".join(keys), value))
    if isinstance(value, Mapping) and any(each[: len(keys)] == keys for each in PATHS):
        return {key: _placed(path, (*keys, plain_key(key)), each) for key, each in value.items()}
    return value


def _beside(path: Path, key: str, name: object) -> Path:
    if not isinstance(name, str) or not name.strip() or "\0" in name:
        raise BadFile(f"{path}: {key}: should be the name of a file or a folder")
    return path.parent / name.strip()


def _read_toml(path: Path) -> Layer:
    text = read_text(path)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (tomllib.TOMLDecodeError, ValueError, RecursionError) as error:
        raise BadFile(f"{path}: not valid TOML: {error}{unseen_fault(text)}") from None


def load_settings(*layers: Layer) -> Settings:
    """Later layers win. Tables merge key by key, and a list replaces the list under it."""
    given: dict[str, Any] = {}
    for layer in layers:
        given = _lay_over(given, layer)
    if str(given.get("version", FORMAT_VERSION)) != str(FORMAT_VERSION):
        message = f"this release reads version {FORMAT_VERSION}, not {given['version']}"
        raise BadSettings([Problem(("version",), message)])
    name = given["profile"] = str(given.get("profile", DEFAULT_PROFILE)).strip().lower()
    try:
        settings = Settings.model_validate(_lay_over(profile(name), given))
    except ValidationError as error:
        raise BadSettings(problems(error.errors())) from None
    listed = [each.symbol for each in settings.symbols]
    if unknown := set(settings.simulation.symbols).difference(listed):
        message = f"{min(unknown)} is not listed; {suggestion(min(unknown), listed)}"
        raise BadSettings([Problem(("simulation", "symbols"), message)])
    return settings


def _lay_over(under: Layer, over: Layer) -> dict[str, Any]:
    merged = dict(under)
    seen: set[str] = set()
    for written, value in over.items():
        key = plain_key(written)
        if key in seen:
            raise BadSettings([Problem((written,), "this key is given twice")])
        seen.add(key)
        below = merged.get(key)
        if isinstance(value, Mapping):
            value = _lay_over(below if isinstance(below, Mapping) else {}, value)
        merged[key] = value
    return merged
