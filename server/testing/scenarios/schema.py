"""The JSON Schema of a scenario, made from the models that check it.

Bumpex reads every value as text, and an editor reads `10.10` as a number and `ON` as true. So the
schema is exact about keys and choices, and takes any scalar as a value.
"""

import json
import re
from typing import Any

from pydantic import BaseModel

from bumpex.config.loader import profile_names
from bumpex.config.settings import Settings, SymbolSettings
from bumpex.server.control.views import AuctionState, SymbolState
from bumpex.server.testing.scenarios import expectations
from bumpex.server.testing.scenarios.feed_queues import FEEDS, message_types
from bumpex.server.testing.scenarios.heading import ScenarioHeading
from bumpex.server.testing.scenarios.loader import (
    STEP_MODELS,
    can_be_optional,
    can_be_refused,
    short_form_key,
)
from bumpex.vocabulary import SYNONYMS, WORDS

Schema = dict[str, Any]

SCALAR: Schema = {"not": {"type": ["object", "array"]}}
_VARIABLE: Schema = {"type": "string", "pattern": r"\$\{"}


def schema_text() -> str:
    return json.dumps(scenario_schema(), indent=1) + "\n"


def scenario_schema() -> Schema:
    steps = {name: _step_schema(name) for name in STEP_MODELS}
    steps["expect"] = {"description": "Checks something", "anyOf": _expectation_schemas()}
    steps["include"] = {"description": "The steps of another file", "type": "string"}
    one_step = _object_schema(steps) | {"minProperties": 1, "maxProperties": 1}
    root = _model_schema(ScenarioHeading)
    root["properties"] |= {
        "profile": _enum_schema(profile_names()),
        "symbols": _or_scalar({"type": "array", "items": _model_schema(SymbolSettings)}),
        "config": _model_schema(Settings, keep_required=False),
        "steps": {"type": "array", "items": {"anyOf": [one_step, {"const": "reset"}]}},
    }
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Bumpex scenario",
        **root,
    }


def _step_schema(name: str) -> Schema:
    schema = _model_schema(STEP_MODELS[name])
    annotations = {"description": schema.get("description", name.replace("_", " "))}
    if name == "wait":
        return annotations | {"type": "string", "examples": ["350us", "1ms", "15s"]}
    if can_be_refused(name):
        schema["properties"]["refused"] = SCALAR | {"description": "Part of the expected refusal"}
    if can_be_optional(name):
        schema["properties"]["optional"] = SCALAR | {"description": "It may be refused or lost"}
    schema["required"] = [key for key in schema.get("required", ()) if key != "symbol"]
    short = SCALAR if short_form_key(name) else None if schema["required"] else {"type": "null"}
    return annotations | (schema if short is None else {"anyOf": [schema, short]})


def _expectation_schemas() -> list[Schema]:
    report, market = (
        _model_schema(expectations.ExpectReport),
        _model_schema(expectations.ExpectMarket),
    )
    report["properties"]["status"] = _enum_schema([*WORDS, *SYNONYMS])
    for key, view in (("state", SymbolState), ("auction", AuctionState)):
        market["properties"][key] = _object_schema(dict.fromkeys(view.model_fields, SCALAR))
    return [report, market, _model_schema(expectations.ExpectRoute), _feed_schema()]


def _feed_schema() -> Schema:
    schema, types = _model_schema(expectations.ExpectFeed), [message_types(feed) for feed in FEEDS]
    keys = sorted({key for each in types for keys in each.values() for key in keys})
    own = {key: value for key, value in schema["properties"].items() if key != "values"}
    names = sorted({name for each in types for name in each})
    choices = {"feed": _enum_schema(FEEDS), "type": _enum_schema(names)}
    return schema | {"properties": {key: {} for key in keys} | own | choices}


def _model_schema(model: type[BaseModel], keep_required: bool = True) -> Schema:
    """Pass `keep_required=False` for a model that overrides defaults, so no key is required."""
    source = model.model_json_schema()
    definitions = source.get("$defs", {})

    def relax(node: Schema, nested: bool = True) -> Schema:
        annotations = {key: node[key] for key in ("description", "examples") if key in node}
        if "$ref" in node:
            return relax(definitions[node["$ref"].rpartition("/")[2]]) | annotations
        if "anyOf" in node:
            variants = [relax(each) for each in node["anyOf"] if each.get("type") != "null"]
            if SCALAR in variants and len(variants) == 1:
                return annotations | SCALAR
            return annotations | {"anyOf": [*variants, {"type": "null"}]}
        if "enum" in node or "const" in node:
            return annotations | _enum_schema(
                [str(each) for each in node.get("enum", [node.get("const")])]
            )
        if node.get("type") == "boolean":
            return annotations | {"anyOf": [{"type": "boolean"}, {"type": ["string", "integer"]}]}
        if node.get("type") == "array":
            return annotations | _or_scalar(
                {"type": "array", "items": relax(node.get("items", {}))}
            )
        if "properties" in node:
            schema = _object_schema({key: relax(each) for key, each in node["properties"].items()})
            schema |= {"required": node["required"]} if keep_required and "required" in node else {}
            return annotations | (_or_scalar(schema) if nested else schema)
        if node.get("type") == "object":
            values = node.get("additionalProperties")
            each = relax(values) if isinstance(values, dict) else {}
            return annotations | {"type": "object", "additionalProperties": each}
        return annotations | (SCALAR if "type" in node else {})

    return relax(source, nested=False)


def _object_schema(properties: Schema) -> Schema:
    schema: Schema = {"type": "object", "properties": properties}
    if "on" in properties:  # YAML 1.1 reads this key as true.
        return schema | {
            "propertyNames": {"enum": [*properties, "refused", "optional", "true", True]}
        }
    return schema | {"additionalProperties": False}


def _or_scalar(schema: Schema) -> Schema:
    """Also accepts a scalar, as many lists and mappings have a short form such as `100@10.05`."""
    return {"anyOf": [schema, SCALAR]}


def _enum_schema(names: list[str]) -> Schema:
    """The enum gives editors completion, and the pattern accepts the names in any letter case."""
    spellings = (
        re.sub(r"[a-zA-Z]", lambda m: f"[{m[0].lower()}{m[0].upper()}]", name).replace("_", "[_ -]")
        for name in names
    )
    # Unquoted, YAML reads 4.2 as a number, and off as false.
    values: list[object] = [*names, *(float(n) for n in names if re.fullmatch(r"\d+\.\d+", n))]
    values += [False, True] if "off" in names else []
    pattern = {"type": "string", "pattern": f"^({'|'.join(spellings)})$"}
    return {"anyOf": [{"enum": values}, pattern, _VARIABLE]}
