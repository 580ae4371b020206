"""The eWON as a whole: its parts, its screen, and how it starts and stops."""

import re
from functools import partial
from typing import TYPE_CHECKING, Any, NoReturn

from runtime_lib.byte_text import to_bytes
from runtime_lib.control import EndRequest
from runtime_lib.controller.base import on_points
from runtime_lib.controller.input_hints import InputHints
from runtime_lib.controller.panel import Panel
from runtime_lib.ewon.backup import usr_files
from runtime_lib.ewon.configfile import Fields, device_files, load_configuration
from runtime_lib.ewon.engine import command
from runtime_lib.ewon.errors import BasicError, in_range, require
from runtime_lib.ewon.exports.exporter import Exporter
from runtime_lib.ewon.files import Files
from runtime_lib.ewon.history.recorder import Recorder
from runtime_lib.ewon.ioserver import IoServers
from runtime_lib.ewon.mqtt import Mqtt
from runtime_lib.ewon.saved import Saved
from runtime_lib.ewon.settings import InfoBlock, SettingsBlock, TagBlock, UserBlock
from runtime_lib.ewon.shapes import DEVICE, SHAPES, SMS
from runtime_lib.ewon.status import Status
from runtime_lib.ewon.tag_database import Tags
from runtime_lib.ewon.unconverted import unconverted
from runtime_lib.ewon.web.includes import Pages
from runtime_lib.ewon.web.visits import Visits, visits_to
from runtime_lib.io.disk import Disk
from runtime_lib.kernel.fields import Field
from runtime_lib.kernel.points import Point, PointError, Quality, Value
from runtime_lib.kernel.scenario import Setting, Step
from runtime_lib.kernel.scheduler import Action, Event

if TYPE_CHECKING:
    from runtime_lib.controller.hookup import Hookup
    from runtime_lib.web.bridge import Bridge

BOOT_SECONDS = 1
_STARTED_BY_GO, _STARTED_BY_BOOT = 3, 4
_FREE_MEMORY = {"PROG": 500_000, "VAR": 500_000, "TOT": 1_000_000}


class Ewon(Status):
    """An emulated eWON. Converted programs call it, and tests drive it."""

    entry_points = ("init_section", "cyclic_section")
    home_page = "/usr/"
    shapes = SHAPES

    def _build(self) -> None:
        super()._build()
        config = load_configuration(self._folder, self._config)
        seed = usr_files(self._folder, self._config)
        usr = Disk(seed, self._state.subfolder("usr"), self.kernel.health)
        config.users = config.users or [Fields({"Id": "1", "Login": "adm"})]
        self._saved = Saved(self._state, config)
        users = config.users
        self.recorder = Recorder(self.kernel, self.archive, self._state)
        self.tags = Tags(self, config.tags, self._alarm_changed, self.recorder)
        for record in self._saved.own_tags:
            self.tags.add(record)
        self.exporter = Exporter(self, config.tag_columns, self._filled_file)
        self.files = Files(self, self.actions, usr, self._port_in_use, self.exporter.export)
        self.mqtt = Mqtt(self, self.files)
        self.io_servers = IoServers(self)
        self.system_config = SettingsBlock(self, "SYS", config.system)
        self.com_config = SettingsBlock(self, "COM", config.communication)
        self.com_config.on_save = lambda: self._saved.keep_communication(self.com_config.active)
        self.tag_config = TagBlock(self, self.tags)
        self.user_config = UserBlock(self, users)
        self.info = InfoBlock(self, self.status)
        self.pages = Pages(self, self.tags, self.system_config, self.exporter)
        self._tag_source = config.tag_source
        self._flash = (config.system, self.tags.configurations(), users)
        self._starting: Event | None = None

    def print(self, text: str = "", end: str = "\n") -> None:
        self.kernel.trace.record("print", text=text + end)

    def print_at(self, column: int, line: int, text: str = "", end: str = "\n") -> None:
        self.kernel.trace.record("print", text=text + end, column=column, line=line)

    @command
    def print_to(self, target: int, text: str = "", end: str = "\n") -> None:
        """PRINT #: 0 is the web page being served, 1 the screen."""
        if in_range(target, 0, 1, "the target of PRINT"):
            self.print(text, end)
        else:
            self.pages.print(text, end)

    def clear_screen(self) -> None:
        self.kernel.trace.record("cls")

    def web_field(self, name: str) -> str:
        """`name!`: a field of the web request that is being answered."""
        self.asked_fields[name] = None
        return self.pages.fields[name]

    def free_memory(self, area: str) -> int:
        """MEMORY. The emulator has no such limit, so it reports a device with room to spare."""
        require(area.upper() in _FREE_MEMORY, f"{area!r} is not PROG, VAR or TOT")
        return _FREE_MEMORY[area.upper()]

    def save_config(self) -> None:
        """CFGSAVE: the SYS, TAG and USER settings now outlast a restart."""
        self._flash = (
            self.system_config.active,
            self.tags.configurations(),
            self.user_config.users,
        )
        self._saved.keep(*self._flash)
        self.kernel.trace.record("config-save")

    def halt(self) -> NoReturn:
        self.kernel.trace.record("halt")
        self.stop()
        raise EndRequest

    def go(self) -> NoReturn:
        """Start the program afresh, without restarting the device."""
        self.kernel.trace.record("go")
        self.stop()
        self.run_source = _STARTED_BY_GO
        self._starting = self.kernel.scheduler.after(self.kernel.tick, self._start_program)
        raise EndRequest

    def reboot(self) -> NoReturn:
        self._power_down()
        self._starting = self.kernel.scheduler.after(BOOT_SECONDS, self._power_up)
        raise EndRequest

    def restart(self) -> None:
        self._power_down()
        self._power_up()

    def stop(self) -> None:
        self.mqtt.close()
        self.files.close_all()
        self.io_servers.reset()
        if self._starting:
            self._starting.cancel()
        self.actions.report_unsent()
        super().stop()
        self.archive.commit()

    def close(self) -> None:
        try:
            super().close()
        finally:
            self.recorder.stop()
            self.archive.close()

    def web_interface(self, bridge: "Bridge") -> Any:
        from runtime_lib.ewon.web.forms import Forms
        from runtime_lib.ewon.web.routes import ewon_interface

        return ewon_interface(
            Forms(
                self, self.tags, self.files, self.pages, self.user_config, self.exporter.is_flexy
            ),
            bridge,
        )

    def panel(self) -> Panel:
        from runtime_lib.ewon.panel import EwonPanel

        return EwonPanel(self.tags, self.archive, self.recorder)

    def point(self, name: str) -> Point:
        return self.tags.named(name).point

    def points(self) -> list[Point]:
        return [tag.point for tag in self.tags]

    def set_point(self, name: str, value: Value) -> None:
        self.tags.feed(name, value)

    def set_quality(self, name: str, quality: Quality) -> None:
        tag = self.tags.named(name)
        tag.point.quality, tag.offline = quality, quality is Quality.BAD
        self.kernel.trace.record("quality", point=tag.name, quality=quality.value)
        self.recorder.note_change(tag)
        tag.check_alarm()

    def hookup(self) -> "Hookup":
        from runtime_lib.ewon.hookup import EwonHookup

        return EwonHookup(
            self, self.tags, self.system_config, partial(device_files, self._folder, self._config)
        )

    def notes(self) -> list[str]:
        listed = (
            f"from {self._tag_source}" if self._tag_source else "made on first use (no tag list)"
        )
        found = [f"Tags: {len(self.tags)} {listed}"]
        if unsent := max(len(self.actions) - 1, 0):
            found.append(f"Actions not yet begun: {unsent}")
        # As they are now, since the script may have switched something on.
        settings = self.system_config.active, self.com_config.active, self.tags.configurations()
        return found + [f"Not converted: {what}" for what in unconverted(*settings)]

    def scenario_settings(self) -> dict[str, Setting]:
        return {"device": self._set_up, "files": self._provide, **super().scenario_settings()}

    def scenario_steps(self) -> dict[str, Step]:
        own = {"sms": self._sms_step, "acknowledge": self._acknowledge_step}
        return super().scenario_steps() | own | Visits(self, self.pages, self.files.read).steps

    def input_hints(self) -> InputHints:
        usr = Disk(usr_files(self._folder, self._config))
        visits = visits_to({name: usr.read(name) for name in usr.names})
        return InputHints(requests=list(dict.fromkeys(visits)))

    def _boot(self) -> None:
        self.run_source, self._booted_at = _STARTED_BY_BOOT, self.kernel.clock.now()
        self._follow_uplinks()
        self._get_ready()
        self._start_program()
        for tag in self.tags:
            tag.modified = False
            self.recorder.follow(tag)
            tag.check_alarm()

    def _power_down(self) -> None:
        self.kernel.trace.record("restart")
        self.stop()
        self.actions.reset()
        self.recorder.stop()
        self.exporter.marks.power_down()

    def _power_up(self) -> None:
        system, tags, self.user_config.users = self._flash
        self.system_config.reset(system)
        self.tags.power_up(tags)
        self._boot()

    def _can_fire(self, event: str, number: int) -> bool:
        return len(self.actions) > 0 if event == "status" else super()._can_fire(event, number)

    def _filled_file(self, path: str) -> bytes:
        return self.pages.filled(self.files.read(path), escapes=False)

    def _port_in_use(self, port: str) -> bool:
        system = self.system_config.active
        for slot in range(10):
            settings = system[f"IOSrvData{slot}"]
            on_port = re.search(rf"\bComPortNum:{port}\b", settings)
            if on_port and not re.search(r"\bBaudrate:0\b", settings):
                return True
        return False

    def _set_up(self, table: Field) -> None:
        given = DEVICE.keys(table)
        if "serial_number" in given:
            self.serial_number = given["serial_number"].text()
        if "real_format" in given:
            self.real_format = given["real_format"].text()
            if not re.fullmatch(r"%(\.\d\d?)?[feg]", self.real_format):
                given["real_format"].fail('expected a format such as "%.7g" or "%.2f"')
        if "history_limit" in given:
            self.archive.limit = given["history_limit"].integer()
        blocks = {"sys": self.system_config, "com": self.com_config}
        for key in given.keys() & {"sys", "com", "inf"}:
            for name, at in given[key].table().items():
                (blocks[key].active if key in blocks else self._info)[name] = str(at.point_value())
        for block in blocks.values():
            block.reset(block.active)

    def _provide(self, table: Field) -> None:
        for path, content in table.table().items():
            try:
                self.files.provide(path, to_bytes(content.text()))
            except BasicError as error:
                content.fail(str(error))

    def _sms_step(self, entry: Field) -> Action:
        given = SMS.keys(entry)
        sender, text = given["from"].text(), given["text"].text()
        return lambda: self.receive_sms(sender, text)

    def _acknowledge_step(self, names: Field) -> Action:
        def acknowledger(name: str) -> Action:
            def acknowledge() -> None:
                if not self.tags.named(name).alarm.acknowledge("adm"):
                    raise PointError(f"{name} is not in alarm")

            return acknowledge

        return on_points([(name, acknowledger(name.text())) for name in names.each()])
