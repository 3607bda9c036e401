"""Resolves the network interface that a user names to its IPv4 address."""

LOOPBACK = "127.0.0.1"


def interface_address(name: str) -> str:
    """The IPv4 address of an interface given by name or by address. Raises ValueError."""
    if name == LOOPBACK:
        return name
    import ifaddr  # The import is slow, and the loopback address does not need it.

    known = [
        (adapter.nice_name, each.ip)
        for adapter in ifaddr.get_adapters()
        for each in adapter.ips
        if isinstance(each.ip, str)
    ]
    for adapter_name, address in known:
        if name.lower() in (adapter_name.lower(), address):
            return address
    choices = ", ".join(f"{adapter_name} ({address})" for adapter_name, address in known)
    raise ValueError(
        f"{name!a} is not an address of this machine, nor the name of an interface with an IPv4"
        f" address; choose from {choices}"
    )
