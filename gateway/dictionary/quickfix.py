"""Writes a dialect as a QuickFIX data dictionary, for a client's own engine."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from bumpex.gateway.dictionary.loader import pillar_dictionary, standard_dictionary
from bumpex.gateway.dictionary.model import DataDictionary, FieldDefinition, Layout
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.wire import msg_types, tags


def dictionary_xml(version: FixVersion) -> str:
    """The standard dialect, from the tables that the exchange validates with."""
    return _build_xml(standard_dictionary(version), version)


def pillar_dictionary_xml() -> str:
    return _build_xml(pillar_dictionary(), FixVersion.FIX42)


def _build_xml(dictionary: DataDictionary, version: FixVersion) -> str:
    kind, major, minor = version.value.decode().split(".")
    root = Element("fix", type=kind, major=major, minor=minor, servicepack="0")
    _add_layout(SubElement(root, "header"), dictionary.header, dictionary)
    messages = SubElement(root, "messages")
    for msg_type, message in dictionary.messages.items():
        category = "admin" if msg_type in msg_types.SESSION_LEVEL else "app"
        element = SubElement(
            messages, "message", name=message.name, msgtype=msg_type.decode(), msgcat=category
        )
        _add_layout(element, message.body, dictionary)
    _add_layout(SubElement(root, "trailer"), dictionary.trailer, dictionary)
    SubElement(root, "components")
    fields = SubElement(root, "fields")
    for tag, field in sorted(dictionary.fields.items()):
        _add_field(fields, field, dictionary.messages if tag == tags.MSG_TYPE else field.values)
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _add_layout(parent: Element, layout: Layout, dictionary: DataDictionary) -> None:
    for field_ref in layout:
        element = SubElement(
            parent,
            "group" if field_ref.group else "field",
            name=dictionary.fields[field_ref.tag].name,
            required="Y" if field_ref.required else "N",
        )
        _add_layout(element, field_ref.group, dictionary)


def _add_field(parent: Element, field: FieldDefinition, values: Iterable[bytes]) -> None:
    element = SubElement(
        parent, "field", number=str(field.tag), name=field.name, type=field.type.upper()
    )
    for value in values:
        SubElement(element, "value", enum=value.decode())
