"""Third-party routing: an answer goes back the way that its request came."""

_ROUTING_TAG_PAIRS = (
    (115, 128),  # OnBehalfOfCompID, DeliverToCompID
    (116, 129),  # OnBehalfOfSubID, DeliverToSubID
    (144, 145),  # OnBehalfOfLocationID, DeliverToLocationID
    (50, 57),  # SenderSubID, TargetSubID
    (142, 143),  # SenderLocationID, TargetLocationID
)
_REVERSE_TAGS = dict(_ROUTING_TAG_PAIRS) | {second: first for first, second in _ROUTING_TAG_PAIRS}
_ROUTING_TAGS = tuple(_REVERSE_TAGS)


def reverse_route(fields: dict[int, bytes]) -> bytes:
    """The encoded header fields that route an answer to a message with these."""
    if fields.keys().isdisjoint(_ROUTING_TAGS):
        return b""
    return b"".join(
        b"%d=%b\x01" % (reverse_tag, value)
        for tag, reverse_tag in _REVERSE_TAGS.items()
        if (value := fields.get(tag))
    )
