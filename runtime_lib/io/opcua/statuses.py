"""Turn OPC UA's status codes and variants into readings, and into plain words."""

from asyncua import ua

from runtime_lib.io.bus.requests import Flawed
from runtime_lib.io.bus.values import BOOLEAN, Number, NumberType
from runtime_lib.io.channels import Refusal
from runtime_lib.io.opcua.link import Reading

# Boolean, SByte, Byte, Int16 and so on to Double, by their ids.
TYPES = {ua.VariantType(id_): NumberType(code) for id_, code in enumerate("?bBhHiIqQfd", 1)}
NOT_A_NUMBER = "it is not a single number"
UNTRUSTED = "the server does not trust our certificate; add it to the server's trusted ones"
_LOGIN = "the server does not accept this user and password, or it wants them"
_MEANINGS = {
    "BadNodeIdUnknown": "the server has no such node; namespace numbers can change, so use nsu=",
    "BadAttributeIdInvalid": "the node is not a variable",
    "BadNotReadable": "the node cannot be read",
    "BadNotWritable": "the node is read-only",
    "BadUserAccessDenied": "the server does not allow it to this user, or the password is wrong",
    "BadIdentityTokenInvalid": _LOGIN,
    "BadIdentityTokenRejected": _LOGIN,
    "BadCertificateUntrusted": UNTRUSTED,
    "BadSecurityChecksFailed": UNTRUSTED,
}
_BUSY = ("BadResourceUnavailable", "BadTcpServerTooBusy", "BadServerTooBusy", "BadOutOfMemory")
_ENDED = ("BadSession", "BadSecureChannel", "BadConnection", "BadServerHalted", "BadShutdown")


def explained(status: ua.StatusCode) -> str:
    return f"{_MEANINGS.get(status.name) or status.doc.rstrip('.')} ({status.name})"


def error_of(status: ua.StatusCode) -> Exception:
    if status.name.startswith(_ENDED):
        return ConnectionResetError(explained(status))
    if status.name == "BadTimeout":  # A write may have taken effect all the same.
        return TimeoutError()
    return Refusal(explained(status), is_busy=status.name in _BUSY)


def reading_of(data: ua.DataValue) -> Reading:
    status, variant = data.StatusCode or ua.StatusCode(), data.Value
    if status.is_bad():
        return Flawed(explained(status))
    if variant is None or variant.VariantType not in TYPES or isinstance(variant.Value, list):
        return Flawed(NOT_A_NUMBER if status.is_good() else explained(status))
    type_ = TYPES[variant.VariantType]
    number = Number(int(variant.Value) if type_ == BOOLEAN else variant.Value, type_)
    return number if status.is_good() else Flawed(explained(status), number)
