"""Writes the reference pages that come from the code. `make docs` runs it."""

import ast
import datetime
import inspect
import itertools
import json
import re
import tomllib
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path
from typing import Any, get_args

import click
from pydantic import BaseModel
from pydantic.fields import FieldInfo

from bumpex.config.field_types import NS_PER_S, Address
from bumpex.config.loader import DEFAULT_PROFILE, load_settings
from bumpex.config.settings import Settings
from bumpex.engine.prices import DOLLAR
from bumpex.server.cli.main import main
from bumpex.server.testing.certify.feeds.routes import FeedCertificationRoutes
from bumpex.server.testing.certify.routes import CertificationRoutes
from bumpex.server.web.api.app import make_app

FOLDER = Path(__file__).with_name("reference")
NOTICE = "<!-- docs/generate.py writes this page. Change the code, and run `make docs`. -->"
PRICE, TIME = "a price", "a time"
KINDS_BY_EXAMPLE = {"10.05": PRICE, "15:50:00": TIME, "1.5": "a percentage"}


def table(headings: list[str], rows: list[list[str]]) -> str:
    def cell(text: str) -> str:
        return " ".join(text.split()).replace("|", "\\|")

    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(cell, row))} |" for row in lines)


def plain_range(help_text: str) -> str:
    """Puts into words the range that click adds to a help text, such as `[default: 60; x>=1]`."""
    text = re.sub(r"\[default: ([^;\]]+)(?:; ([^\]]+))?\]", r"[\1] [\2]", help_text)
    for pattern, words in (
        (r"\[([\d.]+)<=x<=([\d.]+)\]", r"(\1 to \2)"),
        (r"\[([\d.]+)<x<=([\d.]+)\]", r"(above \1, up to \2)"),
        (r"\[x>=([\d.]+)\]", r"(\1 or more)"),
        (r"\[x>([\d.]+)\]", r"(above \1)"),
        (r" \[\]", ""),
    ):
        text = re.sub(pattern, words, text)
    return text


def command_line() -> Iterator[str]:
    context = click.Context(main, info_name="bumpex")
    yield "# The command line"
    yield (
        "Every command takes `--help`. A value in square brackets is the default. The exit code is"
        " 0 for success, 1 if a check failed, and 2 for bad usage or a bad file."
    )
    for name in main.list_commands(context):
        command = main.get_command(context, name)
        assert command is not None
        own = click.Context(command, parent=context, info_name=name)
        yield f"## bumpex {name}"
        yield f"```\n{' '.join(['bumpex', name, *command.collect_usage_pieces(own)]).strip()}\n```"
        yield inspect.cleandoc(command.help or "").replace("\b\n", "")
        rows = []
        for option in command.params:
            if isinstance(option, click.Option) and (record := option.get_help_record(own)):
                variable = f"`{option.envvar}`" if option.envvar else ""
                rows.append([f"`{record[0]}`", variable, plain_range(record[1])])
        if any(variable for _, variable, _ in rows):
            yield table(["Option", "Variable", "Meaning"], rows)
        else:
            yield table(["Option", "Meaning"], [row[::2] for row in rows])


def attribute_docstrings(model: type[BaseModel]) -> dict[str, str]:
    found = {}
    for each in reversed(model.__mro__):
        if each.__module__.startswith("bumpex."):
            body = ast.parse(inspect.getsource(each)).body[0].body
            for field, below in itertools.pairwise(body):
                if isinstance(field, ast.AnnAssign) and isinstance(below, ast.Expr):
                    found[ast.unparse(field.target)] = ast.literal_eval(below.value)
    return found


def nested_model(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(nested_model, get_args(annotation))), None)


def most_items(schema: dict[str, Any]) -> str:
    most = schema.get("maxItems", schema.get("maxLength"))
    return f"up to {most:,} " if most else ""


def list_of(count: str, item: str) -> str:
    return f"a list of {count}" + ("strings" if item == "text" else f"values, each {item}")


def accepted_values(schema: dict[str, Any], definitions: dict[str, Any]) -> str:
    def describe(inner: dict[str, Any]) -> str:
        return accepted_values(inner, definitions)

    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return "`HOST:PORT`" if name == "Address" else describe(definitions[name])
    if choices := schema.get("anyOf"):
        return " or ".join(dict.fromkeys(filter(None, map(describe, choices))))
    if "enum" in schema:
        return "one of " + ", ".join(f"`{each}`" for each in schema["enum"])
    if "examples" in schema:
        return KINDS_BY_EXAMPLE[schema["examples"][0]]
    low, high = (schema.get(a, schema.get(b)) for a, b in (("minimum", "ge"), ("maximum", "le")))
    if (above := schema.get("exclusiveMinimum", schema.get("gt"))) is not None:
        low = above + 1
    if low is not None:
        return f"{low:,} to {high:,}" if high is not None else f"{low:,} or more"
    if fixed := schema.get("prefixItems"):
        return list_of(f"{len(fixed)} ", describe(fixed[0]))
    if schema.get("type") == "array":
        return list_of(most_items(schema), describe(schema["items"]))
    words = {"boolean": "true or false", "string": "text", "integer": "a whole number", "null": ""}
    kind = schema.get("format") or schema.get("type", "")
    return words.get(kind, kind and f"a {kind}")


def toml_value(value: object) -> str:
    if isinstance(value, Address):
        return f'"{value}"'
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {toml_value(each)}' for key, each in value.items())} }}"
    return str(value) if isinstance(value, datetime.time) else json.dumps(value)


def default_value(field: FieldInfo, takes: str, in_profile: object) -> str:
    if in_profile is not None:
        return f"`{toml_value(in_profile)}`"
    if field.is_required():
        return "required"
    if field.default is None:
        return "unset"
    if takes == TIME:  # A time is held in nanoseconds, and a price in millionths of a dollar.
        since_midnight = datetime.timedelta(seconds=field.default // NS_PER_S)
        return f"`{since_midnight!s:0>8}`"
    return (
        f'`"{field.default / DOLLAR:.2f}"`' if takes == PRICE else f"`{toml_value(field.default)}`"
    )


def settings_tables(model: type[BaseModel], path: str, profile: dict[str, Any]) -> Iterator[str]:
    """Yields the table of a model's own keys, and then a section for each model within it."""
    schema, meanings = model.model_json_schema(), attribute_docstrings(model)
    rows, sections = [], []
    for name, field in model.model_fields.items():
        own, meaning = schema["properties"][name], meanings.get(name, "")
        in_profile, inner_path = profile.get(name), f"{path}.{name}".lstrip(".")
        if not (inner := nested_model(field.annotation)):
            takes = accepted_values(own, schema.get("$defs", {}))
            rows.append([f"`{name}`", takes, default_value(field, takes, in_profile), meaning])
            continue
        if own.get("type") == "array":
            meaning += f" It is a list of {most_items(own)}tables with these keys."
            if path:
                meaning += f" The default is `{toml_value(in_profile)}`."
            in_profile = None
        sections += [f"## `{inner_path}`", meaning]
        sections += settings_tables(inner, inner_path, in_profile or {})
    yield table(["Key", "Takes", "Default", "Meaning"], rows)
    yield from sections


def read_profile(name: str) -> dict[str, Any]:
    return tomllib.loads(files("bumpex.config").joinpath("profiles", f"{name}.toml").read_text())


def settings() -> Iterator[str]:
    yield "# Settings"
    yield (
        "This page lists every key of a [config file](configuration.md), table by table. The"
        f" defaults are those of the `{DEFAULT_PROFILE}` profile, except that `auctions.nasdaq` and"
        " `auctions.arca` show those of the `nasdaq` and `arca-options` profiles."
    )
    yield (
        "A key that ends in `_s`, `_ms` or `_us` is in seconds, milliseconds or microseconds."
        ' Prices are in dollars, such as `"10.05"`. A percentage such as `"1.5"` may be from'
        " 0.01 to 100. A time is written as `15:50:00`, and a date as `2017-07-24`."
    )
    defaults = read_profile(DEFAULT_PROFILE) | {"profile": DEFAULT_PROFILE}
    for venue, profile in (("nasdaq", "nasdaq"), ("arca", "arca-options")):
        defaults["auctions"][venue] = read_profile(profile)["auctions"][venue]
    yield "## The top level"
    yield from settings_tables(Settings, "", defaults)


class _IdleDriver:
    """Routes are only described here, so no exchange runs."""

    settings = load_settings()


def routes() -> Iterator[str]:
    def add_certification(app: Any) -> None:
        for each in (CertificationRoutes, FeedCertificationRoutes):
            each.add_to(object.__new__(each), app)

    document = make_app(_IdleDriver(), None, add_certification)._app.openapi()
    yield "# API routes"
    yield (
        "This page lists every route of the [control API](control-api.md). A running exchange"
        " describes their answers at `/openapi.json`. Fields in bold are required. The"
        " certification routes exist only under `bumpex certify`."
    )
    groups: dict[str, list[list[str]]] = {}
    for path, methods in sorted(document["paths"].items()):
        for method, operation in methods.items():
            group = path.split("/")[2] if path.startswith("/api/") else "server"
            meaning = operation.get("description") or ""
            row = [f"`{method.upper()} {path}`", route_fields(document, operation), meaning]
            groups.setdefault(group, []).append(row)
    single = [row for rows in groups.values() if len(rows) == 1 for row in rows]
    groups = {name: rows for name, rows in groups.items() if len(rows) > 1} | {"others": single}
    for name, rows in groups.items():
        yield f"## {name.capitalize()}"
        yield table(["Route", "Takes", "Meaning"], rows)


def route_fields(document: dict[str, Any], operation: dict[str, Any]) -> str:
    fields = {
        each["name"]: each["required"]
        for each in operation.get("parameters", ())
        if each["in"] == "query"
    }
    if body := re.search(r"schemas/([^\"]+)", json.dumps(operation.get("requestBody"))):
        schema = document["components"]["schemas"][body[1]]
        fields |= {name: name in schema.get("required", ()) for name in schema["properties"]}
    return ", ".join(f"**`{name}`**" if needed else f"`{name}`" for name, needed in fields.items())


PAGES = {"command-line.md": command_line, "settings.md": settings, "routes.md": routes}


def page_text(name: str) -> str:
    return "\n\n".join([NOTICE, *filter(None, PAGES[name]())]) + "\n"


if __name__ == "__main__":
    for name in PAGES:
        (FOLDER / name).write_text(page_text(name))
