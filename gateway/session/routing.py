"""Third-party routing: an answer goes back the way that its request came."""

_OPPOSITES = (
    (115, 128),  # OnBehalfOfCompID, DeliverToCompID
    (116, 129),  # OnBehalfOfSubID, DeliverToSubID
    (144, 145),  # OnBehalfOfLocationID, DeliverToLocationID
    (50, 57),  # SenderSubID, TargetSubID
    (142, 143),  # SenderLocationID, TargetLocationID
)
_ANSWERED_BY = dict(_OPPOSITES) | {second: first for first, second in _OPPOSITES}
_ROUTING_TAGS = tuple(_ANSWERED_BY)


def reverse_route(fields: dict[int, bytes]) -> bytes:
    """The encoded header fields that route an answer to a message with these."""
    if fields.keys().isdisjoint(_ROUTING_TAGS):
        return b""
    return b"".join(
        b"%d=%b\x01" % (answer, value)
        for tag, answer in _ANSWERED_BY.items()
        if (value := fields.get(tag))
    )
