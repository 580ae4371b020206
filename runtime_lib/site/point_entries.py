"""The site file's table `[points]`, which ties each point to an address on a bus."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from runtime_lib.io.bus.links import Location
from runtime_lib.io.bus.values import Scale
from runtime_lib.io.bus.wires import Direction
from runtime_lib.io.logix.addresses import logix_tag
from runtime_lib.io.modbus.registers import BIT, Encoding, Place, Register, Table
from runtime_lib.io.opcua.addresses import ua_node
from runtime_lib.io.real.plc_settings import PlcSettings
from runtime_lib.io.s7.addresses import S7Location, s7_location
from runtime_lib.kernel.fields import Field
from runtime_lib.site import shapes
from runtime_lib.site.entries import Keys

_LAYOUT_KEYS = ("type", "words", "scale", "offset", "bit")


@dataclass(frozen=True)
class PointEntry:
    bus: str
    location: Location
    direction: Direction | None
    period: float
    fallback: float | None
    entry: Field


def finite(given: Field) -> float:
    return given.number() if math.isfinite(given.number()) else given.fail("expected a number")


def point_in(given: Field, modbus: Collection[str], plcs: Mapping[str, PlcSettings]) -> PointEntry:
    keys = given.table(required=["bus"])
    bus, period = keys["bus"].text(), keys["poll"].duration() if "poll" in keys else 1
    location: Location
    if bus in plcs:
        shapes.PLC_POINT.keys(given)
        location = _on_plc(keys, plcs[bus], period)
        is_writable = not isinstance(location, S7Location) or location.is_writable
        if isinstance(location, S7Location) and not location.is_readable:
            if period and "poll" in keys:
                keys["poll"].fail(f"{location} cannot be read")
            period = 0
    elif bus in modbus:
        shapes.MODBUS_POINT.keys(given)
        location = register = _register(given, keys)
        is_writable = register.place.table.is_writable
    else:
        keys["bus"].fail(f"there is no table [modbus.{bus}], nor one for s7, logix or opcua")
    direction = Direction(keys["direction"].text()) if "direction" in keys else None
    if not is_writable and direction not in (None, Direction.IN):
        keys["direction"].fail(f"{location} cannot be written")
    is_input = direction is Direction.IN or not is_writable
    if period < 0.01 and (period or is_input):
        at_fault = keys.get("poll", given)
        at_fault.fail('expected at least 10ms, or "0s" for an output that cannot be read')
    fallback = finite(keys["fallback"]) if "fallback" in keys else None
    return PointEntry(
        bus, location, Direction.IN if is_input else direction, period, fallback, given
    )


def _scale(keys: Keys) -> Scale:
    factor = finite(keys["scale"]) if "scale" in keys else 1
    if not factor:
        keys["scale"].fail("the scale cannot be 0")
    return Scale(factor, finite(keys["offset"]) if "offset" in keys else 0)


def _on_plc(keys: Keys, plc: PlcSettings, period: float) -> Location:
    address, scale = keys["address"].text(), _scale(keys)
    try:
        if plc.kind == "opcua":
            return ua_node(address, scale, period)
        return s7_location(address, scale) if plc.kind == "s7" else logix_tag(address, scale)
    except ValueError as error:
        keys["address"].fail(str(error))


def _register(given: Field, keys: Keys) -> Register:
    if len(tables := [table for table in Table if table in keys]) != 1:
        given.fail(f"a point needs exactly one of the keys {', '.join(Table)}, as in holding = 1")
    table, encoding = tables[0], _encoding(keys, tables[0])
    number = keys[table].within(1, 65537 - encoding.size)
    unit = keys["unit"].integer() if "unit" in keys else 1
    return Register(Place(unit, table, number - 1), encoding)


def _encoding(keys: Keys, table: Table) -> Encoding:
    if table.has_bits:
        for key in (key for key in _LAYOUT_KEYS if key in keys):
            keys[key].fail(f"a {table} is one bit")
        return BIT
    scale = _scale(keys)
    made = Encoding(
        keys["type"].text() if "type" in keys else "uint16",
        "words" in keys and keys["words"].text() == "low-first",
        scale.factor,
        scale.offset,
        keys["bit"].integer() if "bit" in keys else None,
    )
    if made.bit is not None and made.size > 1:
        keys["bit"].fail("the key bit works only with a 16-bit register")
    return made
