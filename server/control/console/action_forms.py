"""Describes each of the operator's actions, so that the console has a form for every one.

The OpenAPI document has the same facts, but building it blocks the event loop for hundreds of
times the delay.
"""

from collections.abc import Iterator
from enum import Enum
from typing import Annotated, Literal, get_args, get_origin

from msgspec import Struct
from pydantic.fields import FieldInfo

from bumpex.server.control.catalog import ACTIONS
from bumpex.server.core.incremental import Incremental


class FormInput(Struct):
    name: str
    kind: Literal["text", "choice", "switch", "list"]
    required: bool
    default: object
    choices: list[str]
    hint: str | None


class ActionForm(Struct):
    step: str
    path: str
    about: str
    inputs: list[FormInput]


def forms_view() -> Incremental[list[ActionForm]]:
    forms = []
    for step, path, operation in ACTIONS.values():
        inputs = [_form_input(name, field) for name, field in operation.model_fields.items()]
        about = " ".join((operation.__doc__ or "").replace("`", "").split())
        forms.append(ActionForm(step, path, about, inputs))
        yield
    return forms


def _form_input(name: str, field: FieldInfo) -> FormInput:
    options = [each for each in _annotation_options(field.annotation) if each is not type(None)]
    choices = [each for each in options if isinstance(each, str)]
    default = None if field.is_required() else field.default
    form_input = FormInput(name, "text", field.is_required(), default, choices, field.description)
    if options == [bool]:
        form_input.kind = "switch"
    elif options == choices:
        form_input.kind = "choice"
    elif any(get_origin(each) in (list, tuple) for each in options):
        form_input.kind = "list"
    return form_input


def _annotation_options(annotation: object) -> Iterator[object]:
    """Yields each type and each literal value that a field's annotation allows."""
    origin, parts = get_origin(annotation), get_args(annotation)
    if isinstance(annotation, type) and issubclass(annotation, Enum):
        yield from (each.value for each in annotation)
    elif origin in (None, list, tuple):
        yield annotation
    else:
        for part in parts[:1] if origin is Annotated else parts:
            yield from _annotation_options(part)
