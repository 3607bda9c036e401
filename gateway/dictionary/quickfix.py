"""Writes a dialect as a QuickFIX data dictionary, for a client's own engine."""

from collections.abc import Iterable
from dataclasses import replace
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from bumpex.gateway.dictionary.loader import (
    FIRST_EDITION_NAME,
    pillar_dictionary,
    standard_dictionary,
)
from bumpex.gateway.dictionary.model import DataDictionary, FieldDefinition, Layout
from bumpex.gateway.dictionary.versions import FixVersion
from bumpex.gateway.wire import msg_types, tags


def dictionary_xml(version: FixVersion) -> str:
    """The standard dialect, from the tables that the exchange validates with.

    For FIX 5.0 SP2 this is the application's part, which goes with `transport_dictionary_xml`.
    """
    dictionary = standard_dictionary(version)
    if version is not FixVersion.FIX50SP2:
        return _build_xml(dictionary, version.value.decode())
    application = replace(dictionary.select_messages(is_admin=False), header=(), trailer=())
    return _build_xml(application, "FIX.5.0", service_pack=2)


def transport_dictionary_xml() -> str:
    """FIXT.1.1: the header, the trailer and the session messages."""
    transport = standard_dictionary(FixVersion.FIX50SP2).select_messages(is_admin=True)
    return _build_xml(transport, FixVersion.FIX50SP2.value.decode())


def pillar_dictionary_xml(edition: str = FIRST_EDITION_NAME) -> str:
    return _build_xml(pillar_dictionary(edition), FixVersion.FIX42.value.decode())


def _build_xml(dictionary: DataDictionary, name: str, service_pack: int = 0) -> str:
    kind, major, minor = name.split(".")
    root = Element("fix", type=kind, major=major, minor=minor, servicepack=str(service_pack))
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
        # FIXT.1.1 carries the MsgTypes of another dictionary, so it cannot list them.
        lists_msg_types = tag == tags.MSG_TYPE and kind != "FIXT"
        _add_field(fields, field, dictionary.messages if lists_msg_types else field.values)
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
