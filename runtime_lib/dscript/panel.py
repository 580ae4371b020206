"""A dScript board on the live page: which of its points are ports, and where variables are kept."""

from dataclasses import dataclass

from runtime_lib.controller.panel import Appearance, Panel
from runtime_lib.dscript import models
from runtime_lib.dscript.declarations import EEPROM, FLASH
from runtime_lib.dscript.ports import Ports
from runtime_lib.dscript.variables import Variables
from runtime_lib.kernel.points import Point

_MEMORIES = {EEPROM: "Kept in EEPROM", FLASH: "Kept in flash"}


@dataclass
class BoardPanel(Panel):
    ports: Ports
    variables: Variables

    def appearance(self, point: Point) -> Appearance:
        if (port := self.ports.named.get(point.name)) is not None:
            is_status = port.kind == "flexport" and port.number >= models.FIRST_STATUS
            return Appearance(
                description=f"{port.kind} {port.number}",
                is_boolean=not port.is_analog and point.value in (0, 1),
                only_reports=not port.number or is_status,
            )
        variable = self.variables.declared.get(point.name.partition("[")[0])
        return Appearance(description=_MEMORIES.get(variable.memory, "") if variable else "")
