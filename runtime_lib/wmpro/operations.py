"""What users do to a running WMPro, whether on the live page or through putpar.cgi."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from runtime_lib.kernel.scheduler import Action
from runtime_lib.masking import MASK, is_secret_point
from runtime_lib.wmpro.aliases import Alias, CurveAlias
from runtime_lib.wmpro.bank_layout import FIELDS, MAILS, Address, kind_of
from runtime_lib.wmpro.commands import Commands
from runtime_lib.wmpro.devicetypes import Setting, declared
from runtime_lib.wmpro.mail import Mailer
from runtime_lib.wmpro.settings import EDITED, USED

Write = tuple[Address, float | str]
_MOST_LOGGED = 12


@dataclass
class Operations:
    wmpro: Commands
    mailer: Mailer
    parts: Callable[[], Iterable[object]]
    """The program, and its routines, groups and device types as far as they have run."""
    save: Action
    back_up: Action
    restart: Action
    is_retained: bool
    """Whether the run has a state folder."""

    def write(self, writes: list[Write], user: str, title: str = "") -> None:
        """Make all of the writes or none, and log them. Raises ValueError(parameter, cause)."""
        wmpro, steps = self.wmpro, list[Action]()
        for address, value in writes:
            # Setting the USED flag is what switches a mail on, so an edit must not set it.
            marks = EDITED if kind_of(address[0]) in MAILS else USED | EDITED
            try:
                steps += wmpro.bank.checked(address, value, marks)
            except ValueError as error:
                raise ValueError(spelled(address), str(error)) from None
        for step in steps:
            step()
        wmpro.rewire()
        self.save()
        shown = [(spelled(at), MASK if self.is_secret(at) else value) for at, value in writes]
        for name, value in shown:
            wmpro.kernel.trace.record("config", group="putpar", name=name, value=value)
        text = " ".join(f"{name}={value}" for name, value in shown[:_MOST_LOGGED])
        text += f" and {len(shown) - _MOST_LOGGED} more" * (len(shown) > _MOST_LOGGED)
        wmpro.plant.log_event(f"{title or 'Settings'} changed", text, user)

    def scripted(self) -> set[tuple[str, int]]:
        """Return the kind and number of each object that the script defines or has an alias for."""
        found = {
            (kind, number)
            for kind, table in self.wmpro.plant.tables.items()
            for number, entry in table.items()
            if entry.defined is not None
        }
        for part in self.parts():
            members = declared(part if isinstance(part, type) else type(part), object)
            found |= {
                (one.kind, one.number) for one in members if isinstance(one, Alias | CurveAlias)
            }
        return found

    def is_secret(self, address: Address) -> bool:
        """Whether a value has a name that says it is a password. An x or z of 0 asks about all."""
        number, x, z = address
        kind, field = FIELDS.get(number, ("", ""))
        names: list[str] = []
        if field == "value":
            table = self.wmpro.plant.tables[kind]
            names = [
                entry.name for entry in (filter(None, [table.get(x)]) if x else table.values())
            ]
        elif field == "parameters":
            running = self.wmpro.devices.running
            for device in filter(None, [running.get(x)]) if x else running.values():
                listed = device.of_kind(Setting)
                names += (f"{one.name}/{one.title}" for one in (listed[z - 1 : z] if z else listed))
        return any(map(is_secret_point, names))


def spelled(address: Address) -> str:
    return "p{}x{}y0z{}".format(*address)
