"""The site file's tables that describe a PLC: `[s7.NAME]`, `[logix.NAME]` and `[opcua.NAME]`."""

import re
from collections.abc import Callable

from runtime_lib.io.logix.addresses import BACKPLANE, LOGIX_PORT
from runtime_lib.io.opcua.addresses import UA_PORT
from runtime_lib.io.real.plc_settings import (
    MODES,
    LogixSettings,
    PlcSettings,
    S7Settings,
    UaSettings,
)
from runtime_lib.io.s7.addresses import S7_PORT, tsap_of
from runtime_lib.kernel.fields import Field
from runtime_lib.site import shapes
from runtime_lib.site.entries import Entries, address_in, patience_in


def _s7(given: Field, _: Entries) -> S7Settings:
    keys = shapes.S7.keys(given)
    rack = keys["rack"].integer() if "rack" in keys else 0
    slot = keys["slot"].integer() if "slot" in keys else 1
    host, (timeout, retries) = address_in(keys["host"], S7_PORT), patience_in(keys)
    return S7Settings(host=host, timeout=timeout, retries=retries, tsap=tsap_of(rack, slot))


def _logix(given: Field, _: Entries) -> LogixSettings:
    keys = shapes.LOGIX.keys(given)
    slot = keys["slot"].integer() if "slot" in keys else 0
    host, (timeout, retries) = address_in(keys["host"], LOGIX_PORT), patience_in(keys)
    return LogixSettings(host=host, timeout=timeout, retries=retries, route=(BACKPLANE, slot))


def _opcua(given: Field, entries: Entries) -> UaSettings:
    keys = shapes.OPCUA.keys(given)
    if not (found := re.fullmatch(r"opc\.tcp://([^/@]+)(/\S*)?", keys["url"].text())):
        keys["url"].fail('expected one like "opc.tcp://192.0.2.9:4840", with no user in it')
    host = address_in(Field(found[1], given.file, keys["url"].key), UA_PORT)
    policy = keys["security_policy"].text() if "security_policy" in keys else "None"
    mode = "None" if policy == "None" else MODES[0]
    if "security_mode" in keys:
        mode = keys["security_mode"].text()
        if (mode == "None") != (policy == "None"):
            keys["security_mode"].fail(f"this does not go with the security_policy {policy}")
    for key in shapes.CERTIFICATES:
        if policy == "None" and key in keys:
            keys[key].fail("a certificate has no effect without a security_policy")
        if policy != "None" and key not in keys:
            given.fail(f"security needs {', '.join(shapes.CERTIFICATES)}, and {key} is missing")
    if ("user" in keys) != ("password" in keys):
        given.fail("give both user and password, or neither")
    timeout, retries = patience_in(keys)
    return UaSettings(
        host=host,
        timeout=timeout,
        retries=retries,
        url=f"opc.tcp://{host}{found[2] or ''}",
        user=entries.text(keys["user"]) if "user" in keys else "",
        password=entries.text(keys["password"], is_secret=True) if "password" in keys else "",
        policy=policy,
        mode=mode,
        certificates=tuple(entries.file(keys[key]) for key in shapes.CERTIFICATES if key in keys),
    )


PLC_TABLES: dict[str, Callable[[Field, Entries], PlcSettings]] = {
    "s7": _s7,
    "logix": _logix,
    "opcua": _opcua,
}
