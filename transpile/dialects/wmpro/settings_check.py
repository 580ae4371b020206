"""Checks the settings that a script runs with: its backup.par, and what its DEFINEs make of it."""

from collections.abc import Iterable, Iterator

from runtime_lib.input_files import InputError
from runtime_lib.wmpro import Wmpro
from runtime_lib.wmpro.bank_layout import RECIPIENTS
from runtime_lib.wmpro.plant import Plant
from runtime_lib.wmpro.settings import OUTPUTS, USED, Reset, addressees
from transpile.diagnostics import Code
from transpile.dialects import Source
from transpile.dialects.wmpro import assumptions, syntax
from transpile.dialects.wmpro.builtins import COMMANDS
from transpile.frontend.reporting import Report
from transpile.ir.nodes import Call, Literal, Span
from transpile.ir.program import Program
from transpile.ir.walk import all_expressions


def check_settings(
    source: Source, scripts: list[syntax.Script], program: Program, report: Report
) -> None:
    try:
        wmpro = Wmpro(folder=source.folder, config=source.config)
    except InputError as error:
        report.add(Code.BAD_CONFIG, Span(), str(error))
        return
    if not wmpro.bank.source:
        _note_missing_backup(scripts, report)
    for service in wmpro.bank.not_followed:
        report.add(Code.NOT_CONVERTED, Span(), f"the backup's {service} is not converted")
    if not (addressees(wmpro.plant.module.alarm_recipients) or _may_set_recipients(program)):
        _warn_of_mail(wmpro.plant, scripts, report)
    _note_output_offsets(wmpro.plant, scripts, report)
    _note_services(wmpro.plant, report)
    if any(alarm.reset is not Reset.AUTOMATIC for alarm in wmpro.plant.alarms.values()):
        report.assume(assumptions.ALARMS, Span())


def _note_missing_backup(scripts: list[syntax.Script], report: Report) -> None:
    elements = [element for script in scripts for element in script.elements]
    defined = [element.target for element in elements if isinstance(element, syntax.Define)]
    aliased = [
        name.target
        for element in elements
        if isinstance(element, syntax.Routine)
        for name in element.names
        if isinstance(name, syntax.Alias)
    ]
    known = _object_names(defined)
    if lacking := [name for name in _object_names(aliased) if name not in known]:
        named = ", ".join(lacking[:3]) + (" and others" if lacking[3:] else "")
        problem = f"there is no backup.par, so nothing gives {named} their settings or terminals"
        report.add(Code.NO_BACKUP, Span(), problem)


def _object_names(values: Iterable[syntax.Value]) -> dict[str, None]:
    indexed = (value for value in values if isinstance(value, syntax.Indexed))
    return dict.fromkeys(f"{value.kind}[{value.number:g}]" for value in indexed)


def _note_services(plant: Plant, report: Report) -> None:
    if any(any(listed.keys) for listed in plant.share_types.values()):
        report.assume(assumptions.WMSHARE, Span())
    module = plant.module
    for kind, mails, recipients, parameter in (
        ("database", plant.database_mails.in_order(), module.database_recipients, 1910),
        ("device", plant.device_mails.in_order(), module.device_recipients, 2208),
    ):
        for mail in (mail for mail in mails if mail.flags & USED):
            report.assume(assumptions.MAIL, Span())
            if not addressees(recipients):
                problem = (
                    f"the {kind} mail {mail.number} goes to nobody: p{parameter} has no address"
                )
                report.add(Code.DEVICE_TRAP, Span(), problem)


def _note_output_offsets(plant: Plant, scripts: list[syntax.Script], report: Report) -> None:
    outputs = {channel.number for channel in plant.channels.values() if channel.source in OUTPUTS}
    offsets = {channel.number: Span() for channel in plant.channels.values() if channel.offset}
    for number, field in _defined(scripts, "CHANNEL"):
        match field.value:
            case syntax.Applied(_, "source", [syntax.Constant(_, kind), _]):
                outputs |= {number for output in OUTPUTS if output.name == kind}
            case value if field.name == "offset" and value != syntax.Constant(Span(), 0):
                offsets[number] = value.span
    for number in outputs & offsets.keys():
        report.assume(assumptions.OUTPUT_SCALING, offsets[number])


def _may_set_recipients(program: Program) -> bool:
    bodies = (body for part in program.parts for body in part.bodies)
    numbers = (
        value.arguments[0]
        for body in bodies
        for value in all_expressions(body)
        if isinstance(value, Call) and value.builtin is COMMANDS["PUTPAR"]
    )
    return any(not isinstance(number, Literal) or number.value == RECIPIENTS for number in numbers)


def _warn_of_mail(plant: Plant, scripts: list[syntax.Script], report: Report) -> None:
    mailing = {alarm.number: Span() for alarm in plant.alarms.values() if alarm.email}
    for number, field in _defined(scripts, "ALARM"):
        if field.name == "email" and field.value == syntax.Constant(Span(), True):
            mailing[number] = field.value.span
        elif field.name == "email" and field.initiator == "ALWAYS":
            mailing.pop(number, None)
    for number, at in mailing.items():
        problem = f"ALARM[{number}] sends mail to nobody: no backup.par gives an address (p236)"
        report.add(Code.DEVICE_TRAP, at, problem)


def _defined(scripts: list[syntax.Script], kind: str) -> Iterator[tuple[int, syntax.Field]]:
    """Each field that a DEFINE gives an object of this kind, with the object's number."""
    for element in (element for script in scripts for element in script.elements):
        match element:
            case syntax.Define(target=syntax.Indexed() as target) if target.kind == kind:
                yield from ((int(target.number), field) for field in element.fields)
