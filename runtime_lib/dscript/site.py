"""The board as its web interface sees it."""

import re
from pathlib import Path
from typing import TYPE_CHECKING

from runtime_lib.dscript.buffers import Buffer
from runtime_lib.dscript.declarations import RAM
from runtime_lib.dscript.numbers import NARROWED
from runtime_lib.dscript.project import find
from runtime_lib.kernel.points import PointError

if TYPE_CHECKING:
    from runtime_lib.dscript.board import Board

_NUMBER = re.compile(r" *([-+]?\d{1,30})", re.ASCII)
_TOGGLE = 2


class Site:
    def __init__(self, board: "Board", folder: Path | None) -> None:
        self.aliases: dict[str, str] = {}
        self.has_usb = False
        self._board, self._folder = board, folder

    @property
    def pages(self) -> Path | None:
        name = str(self._board.rig.setting("web"))
        return find(self._folder, name) if self._folder and name else None

    @property
    def password(self) -> str:
        return str(self._board.rig.setting("html.password"))

    @property
    def offers_setup(self) -> bool:
        return bool(self._board.rig.setting("html.setup", 0))

    @property
    def is_unlocked(self) -> bool:
        return self.has_usb or self._board.system.is_unlocked

    def read(self, name: str) -> str | None:
        if name in self._board.constants:
            return str(self._board.constants[name])
        try:
            return str(self._board.point(name).value)
        except PointError:
            return None

    def is_markup(self, name: str) -> bool:
        variables = self._board.variables
        it = variables.declared.get(name)
        return bool(it and it.is_markup and it.memory is RAM) and name not in variables.from_outside

    def write(self, name: str, text: str) -> None:
        """Text that does not begin with a number counts as 0. A port's 2 toggles it."""
        board, name = self._board, self.aliases.get(name, name)
        board.point(name)
        number = int(found[1]) if (found := _NUMBER.match(text)) else 0
        if port := board.ports.named.get(name):
            port.drive(not port.output if number == _TOGGLE else number)
            board.rig.threads.look()
            return
        variable = board.variables.declared[name.partition("[")[0]]
        is_text = isinstance(board.variables.held(variable.name), Buffer)
        board.set_point(name, text if is_text else NARROWED[variable.bits](number))
