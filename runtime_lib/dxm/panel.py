"""A DXM on the live page: the units and kinds of its registers."""

from dataclasses import dataclass

from runtime_lib.controller.panel import Appearance, Panel
from runtime_lib.dxm.configfile import Configuration
from runtime_lib.dxm.registers import DISPLAY, IO_BOARD, LOCAL, NAME
from runtime_lib.kernel.points import Point

_OWN = {LOCAL: "Local", IO_BOARD: "I/O board", DISPLAY: "Display"}
_TABLES = {":coil": "coil", ":input": "input", ":input_register": "input register"}


@dataclass
class DxmPanel(Panel):
    setup: Configuration

    def listed(self, points: list[Point]) -> list[Point]:
        def order(point: Point) -> tuple[bool, int, int]:
            server, register, _ = _parts(point)
            return server != LOCAL, server, register

        return sorted(points, key=order)

    def appearance(self, point: Point) -> Appearance:
        server, register, table = _parts(point)
        owner = _OWN.get(server, f"Modbus device {server},")
        return Appearance(
            self.setup.units.get(register, "") if server == LOCAL else "",
            f"{owner} {_TABLES.get(table, 'register')} {register}",
            is_boolean=table in (":coil", ":input"),
        )


def _parts(point: Point) -> tuple[int, int, str]:
    found = NAME.fullmatch(point.name)
    return (int(found[1]), int(found[3]), found[4] or "") if found else (0, 0, "")
