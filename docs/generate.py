"""Writes the reference pages that come from the code. `make docs` runs it."""

import ast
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

from bumpex.config.loader import DEFAULT_PROFILE, load_settings
from bumpex.config.settings import Settings
from bumpex.server.cli.main import main
from bumpex.server.testing.certify.feeds.routes import FeedCertificationRoutes
from bumpex.server.testing.certify.routes import CertificationRoutes
from bumpex.server.web.api.app import make_app

FOLDER = Path(__file__).with_name("reference")
NOTICE = "<!-- docs/generate.py writes this page. Change the code, and run `make docs`. -->"


def table(headings: list[str], rows: list[list[str]]) -> str:
    def cell(text: str) -> str:
        return " ".join(text.split()).replace("|", "\\|")

    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(cell, row))} |" for row in lines)


def command_line() -> Iterator[str]:
    context = click.Context(main, info_name="bumpex")
    yield "# The command line"
    yield (
        "Every command takes `--help`. A value in brackets is the default. The exit code is 0 for"
        " success, 1 if a check failed, and 2 for bad usage or a bad file."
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
                rows.append([f"`{record[0]}`", variable, record[1]])
        yield table(["Option", "Variable", "Meaning"], rows)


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


def accepted_values(schema: dict[str, Any]) -> str:
    if choices := schema.get("anyOf"):
        return " or ".join(dict.fromkeys(filter(None, map(accepted_values, choices))))
    if "enum" in schema:
        return ", ".join(f"`{each}`" for each in schema["enum"])
    if "examples" in schema:
        return f"such as `{schema['examples'][0]}`"
    low, high = (schema.get(a, schema.get(b)) for a, b in (("minimum", "ge"), ("maximum", "le")))
    if low is not None:
        return f"{low:,} to {high:,}" if high is not None else f"{low:,} or more"
    if schema.get("type") == "array":
        return f"a list of up to {schema['maxItems']:,}" if "maxItems" in schema else "a list"
    words = {"boolean": "true or false", "string": "text", "integer": "a whole number", "null": ""}
    kind = schema.get("format") or schema.get("type", "")
    return words.get(kind, kind and f"a {kind}")


def default_value(field: FieldInfo, schema: dict[str, Any], in_profile: object) -> str:
    if in_profile is not None:
        text = json.dumps(in_profile, default=str)
        return f"`{text}`" if len(text) <= 60 else "see the profile"
    if field.is_required():
        return "required"
    default, example = field.default, json.dumps(schema).partition('"examples": ["')[2]
    if default in (None, ()):
        return "none"
    if (
        isinstance(default, int) and example
    ):  # A time is held in nanoseconds, a price in millionths.
        is_time = ":" in example[:3]
        return f'`"{default // 3600 // 10**9:02}:00:00"`' if is_time else f"`{default / 10**6:g}`"
    if isinstance(default, tuple):
        default = [str(each) if isinstance(each, tuple) else each for each in default]
    return f"`{json.dumps(default, default=str)}`"


def settings_tables(model: type[BaseModel], path: str, profile: Any) -> Iterator[str]:
    schemas, meanings = model.model_json_schema()["properties"], attribute_docstrings(model)
    rows, nested = [], []
    for name, field in model.model_fields.items():
        in_profile = profile.get(name) if isinstance(profile, dict) else None
        if inner := nested_model(field.annotation):
            nested.append((inner, f"{path}.{name}".lstrip("."), in_profile))
        else:
            schema, meaning = schemas[field.alias or name], meanings.get(name, field.description)
            default = default_value(field, schema, in_profile)
            rows.append([f"`{name}`", accepted_values(schema), default, meaning or ""])
    yield f"## {f'`{path}`' if path else 'The top level'}"
    if model.__doc__:
        yield inspect.cleandoc(model.__doc__)
    yield table(["Key", "Takes", "Default", "Meaning"], rows)
    for each in nested:
        yield from settings_tables(*each)


def settings() -> Iterator[str]:
    yield "# Settings"
    yield (
        "This page lists every key of a [config file](configuration.md), table by table. The"
        f" defaults are those of the `{DEFAULT_PROFILE}` profile."
    )
    text = files("bumpex.config").joinpath("profiles", f"{DEFAULT_PROFILE}.toml").read_text()
    yield from settings_tables(Settings, "", tomllib.loads(text) | {"profile": DEFAULT_PROFILE})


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
