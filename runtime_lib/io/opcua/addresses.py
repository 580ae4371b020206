"""The ids of OPC UA nodes: `ns=2;s=Temp`, `ns=3;i=1001`, `nsu=urn:kiln;s=Temp`."""

import re
from dataclasses import dataclass

from runtime_lib.io.bus.values import NamedLocation, Scale

UA_PORT = 4840
_GUID = r"[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"
_BASE64 = r"(?:[A-Za-z0-9+/]{4})*[A-Za-z0-9+/]{2}[A-Za-z0-9+/=]{2}"
NODE_ID = re.compile(
    rf"(?:ns=(?P<index>[0-9]{{1,5}});|nsu=(?P<uri>[^;]+);)?"
    rf"(?:i=(?P<number>[0-9]{{1,10}})|s=(?P<text>.+)|g=(?P<guid>{_GUID})|b=(?P<bytes>{_BASE64}))"
)


@dataclass(frozen=True)
class UaNode(NamedLocation):
    period: float
    """How often its point takes the latest value, in seconds."""


def ua_node(address: str, scale: Scale, period: float) -> UaNode:
    """Raises ValueError."""
    found = NODE_ID.fullmatch(address)
    if not found or int(found["index"] or 0) >= 2**16 or int(found["number"] or 0) >= 2**32:
        raise ValueError(f"{address!r} is not a node id; write it like ns=2;s=Temp or ns=3;i=1001")
    return UaNode(address, scale, period)
