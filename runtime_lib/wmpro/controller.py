"""The WMPro as a whole: it starts the program, and then scans once a second."""

import math
from collections.abc import Iterator
from contextlib import suppress
from random import Random, SystemRandom
from typing import TYPE_CHECKING, Any

from runtime_lib.controller.base import Activity
from runtime_lib.controller.input_hints import InputHints
from runtime_lib.controller.panel import Panel
from runtime_lib.kernel.clock import SECOND, RealClock
from runtime_lib.kernel.fields import Field
from runtime_lib.kernel.points import Point, Value
from runtime_lib.kernel.scenario import Setting, Step
from runtime_lib.kernel.scheduler import Action, Event, Phase, Task
from runtime_lib.masking import is_secret_point
from runtime_lib.runner.standalone import StandaloneController
from runtime_lib.wmpro.aeacom import Aeacom
from runtime_lib.wmpro.aliases import Routine, ScanError
from runtime_lib.wmpro.bank import Bank
from runtime_lib.wmpro.bus import Bus
from runtime_lib.wmpro.commands import Commands
from runtime_lib.wmpro.devices import Devices
from runtime_lib.wmpro.devicetypes import (
    Definition,
    Group,
    Selection,
    Variable,
    declared,
    telegrams_of,
)
from runtime_lib.wmpro.history import History
from runtime_lib.wmpro.mail import Mailer
from runtime_lib.wmpro.operations import Operations
from runtime_lib.wmpro.plant import Plant
from runtime_lib.wmpro.points import Points
from runtime_lib.wmpro.scenario import Keys
from runtime_lib.wmpro.shapes import SHAPES
from runtime_lib.wmpro.wmshare import Importer

if TYPE_CHECKING:
    from runtime_lib.controller.hookup import Hookup
    from runtime_lib.web.bridge import Bridge

_AREA = "settings"
_STATES = ("answers", "has failed", "is being tried")


class Wmpro(Commands, StandaloneController):
    """An emulated Abelko WMPro. Converted programs call it, and tests drive it."""

    entry_points = ("scan",)
    errors_are_final = True
    shapes = SHAPES
    strings_are_bytes = False
    home_page = ""

    def _build(self) -> None:
        self.plant = Plant(self.kernel, History(self._state.folder, self.kernel))
        self.bank, self.bus = Bank(self.plant), Bus(self.kernel, self.links, self._guarded)
        self.devices = Devices(self, self.kernel, self.plant)
        self.mailer = Mailer(self.kernel, self.links, self._state, self.plant, self.devices)
        self._importer = Importer(self.kernel, self.links)
        self.naming = Points(self.plant, self.devices, self.bus.slaves)
        self._chance = SystemRandom() if isinstance(self.kernel.clock, RealClock) else Random(1)
        self._keys = Keys(self, self.naming, self.when_ready.append)
        self._timer: Event | None = None
        self._saver: Event | None = None
        self._booting: Task | None = None
        self.bank.load(self._folder, self._config)
        try:
            self.bank.restore(self._state.area(_AREA))
        except (ValueError, TypeError) as error:
            raise self._state.fault(str(error)) from None

    def call(self, routine: type[Routine]) -> None:
        if routine not in self._routines:
            self._routines[routine] = routine(self)
        self._routines[routine].scan()

    def add_group(self, group: type[Group]) -> None:
        self.devices.groups[group] = group(self)

    def update(self) -> None:
        """UPDATE: wait for the next second's inputs and outputs."""
        self.kernel.scheduler.sleep(1)
        self.plant.update_inputs()
        self.plant.update_outputs()

    def point(self, name: str) -> Point:
        return self.naming.find(name)

    def points(self) -> list[Point]:
        return list(self.kernel.points.values())

    def activities(self) -> Iterator[Activity]:
        yield "The scan", "every second" if self._timer else "booting", None
        for number, device in self.devices.running.items():
            for telegram, due, code in zip(
                device.telegrams, device.due, device.settings.codes, strict=False
            ):
                if code:
                    name = f"{device.settings.name or f'DEV[{number}]'}: {telegram.name}"
                    moment = (
                        max(math.ceil(due) * SECOND, self.kernel.clock.now())
                        if due < math.inf
                        else None
                    )
                    yield name, _STATES[device.status], moment

    def declarations(self) -> dict[str, object]:
        found = self.bank.changes()
        for number, kind in self.devices.types.items():
            telegrams = [
                (telegram.name, telegram.size, telegram.timeout_ms)
                for telegram in telegrams_of(kind)
            ]
            variables = [
                (variable.name, variable.title, variable.unit)
                for variable in declared(kind, Variable)
            ]
            found[f"type {number}"] = repr((declared(kind, Definition), variables, telegrams))
        groups = sorted(repr(declared(group, Selection)) for group in self.devices.groups)
        return found | {"groups": groups}

    def input_hints(self) -> InputHints:
        forms = []
        for device in self.devices.running.values():
            for telegram in device.telegrams:
                with suppress(ScanError):
                    forms.append(self.bus.answer_form(device, telegram))
        return InputHints(forms)

    def set_point(self, name: str, value: Value) -> None:
        self.naming.feed(name, value)

    def restart(self) -> None:
        self.kernel.trace.record("restart")
        self._halt()
        self._boot()

    def stop(self) -> None:
        self._halt()
        self._keep()
        self.plant.history.commit()

    def close(self) -> None:
        try:
            super().close()
        finally:
            self.plant.history.close()

    def awaits_events(self) -> bool:
        return True

    def resumes(self, error: Exception) -> bool:
        return False

    def error(self, code: int, message: str) -> ScanError:
        return ScanError(code, message)

    def scenario_settings(self) -> dict[str, Setting]:
        def keep(table: Field) -> None:
            self.when_ready.append(self._set_step(table))

        return self._keys.settings | self.links.settings | {"initial": keep}

    def scenario_steps(self) -> dict[str, Step]:
        return super().scenario_steps() | self._keys.steps

    def hookup(self) -> "Hookup":
        from runtime_lib.wmpro.hookup import WmproHookup

        return WmproHookup(self, self.plant, self.devices, self.bank, self.naming)

    def web_interface(self, bridge: "Bridge") -> Any:
        from runtime_lib.wmpro.web.routes import wmpro_interface

        return wmpro_interface(self, self._operations(), bridge)

    def panel(self) -> Panel:
        from runtime_lib.wmpro.panel import WmproPanel

        return WmproPanel(self._operations())

    def secret_points(self) -> set[str]:
        return {
            f"DEV[{number}].{name}"
            for number, device in self.devices.running.items()
            for name, variable in device.variables.items()
            if is_secret_point(variable.title)
        }

    def notes(self) -> list[str]:
        found = [f"Settings: {self.bank.source}"] if self.bank.source else []
        return found + [f"Not converted: the backup's {what}" for what in self.bank.not_followed]

    def _operations(self) -> Operations:
        def parts() -> list[object]:
            devices = self.devices
            return [self.program, *self._routines, *devices.groups, *devices.types.values()]

        is_retained = self._state.folder is not None
        return Operations(
            self, self.mailer, parts, self._save, self._keep, self.restart, is_retained
        )

    def _boot(self) -> None:
        self._routines: dict[type[Routine], Routine] = {}
        self.aeacom, self.died, self._booted_at = Aeacom(), None, self.kernel.clock.now()
        self.devices.power_up()
        self.plant.power_up()
        self.program = self._make_program(self)
        self._guarded(getattr(self.program, "define", bool))
        self.rewire()
        self._get_ready()
        self.plant.log_event("Start")
        if isinstance(self.kernel.clock, RealClock) and not self._saver:
            self._saver = self.kernel.scheduler.in_background(0.5, self._save)
        self._booting = self.kernel.scheduler.spawn(self._begin)

    def _begin(self) -> None:
        self._guarded(getattr(self.program, "boot", bool))
        self._timer = self.kernel.scheduler.every(
            1, lambda: self._guarded(self._scan), Phase.SCRIPT
        )

    def _scan(self) -> None:
        plant, devices = self.plant, self.devices
        if devices.running:
            devices.import_values()
        plant.update_inputs()
        self.program.scan()
        plant.update_outputs()
        plant.finish_scan()
        if devices.running:
            running = list(devices.running.values())
            devices.export_values()
            self.aeacom.tick((self.kernel.clock.now() - self._booted_at) // SECOND, running)
            self.bus.tick(running)
            self._importer.tick(running)
        self.mailer.send_due()
        if plant.due_second(3600, 0) is not None:
            self._keep()

    def _guarded(self, work: Action) -> None:
        """Run script code. After an error nothing more runs, until a restart."""
        try:
            if not self.died:
                work()
        except ScanError as error:
            self.trace_error(error)
            place = self.locate(error)
            self.died = f"{place}{': ' if place else ''}{error}"

    def _keep(self) -> None:
        """Back the settings up, as the device does every hour and before a controlled stop."""
        self.plant.back_up()
        self._save()

    def _save(self) -> None:
        if self._state.folder:
            self._state.replace(_AREA, self.bank.changes())

    def _halt(self) -> None:
        self.bus.stop()
        self._importer.stop()
        if self._timer:
            self._timer.cancel()
        if self._booting:
            self._booting.kill()
