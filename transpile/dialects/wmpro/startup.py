"""Lowers DEFINE, DEVICE and the AeACom configuration, to calls that are made at each start."""

from dataclasses import replace

from runtime_lib.suggestions import did_you_mean
from runtime_lib.wmpro.definitions import Initiator
from transpile.diagnostics import Code
from transpile.dialects.wmpro import assumptions, builtins, syntax
from transpile.dialects.wmpro.builtins import DESCRIPTION, RUNTIME
from transpile.dialects.wmpro.scope import Constant, Object, Scope, TypePart, Unusable
from transpile.frontend.reporting import refuse
from transpile.ir import nodes as ir
from transpile.ir.build import call, described
from transpile.ir.nodes import Expr, Literal, Span, Stmt
from transpile.ir.types import VOID


def order(method: str, at: Span, /, *plain: Expr, **options: Expr) -> Stmt:
    return ir.Do(replace(described(method, "", VOID, *plain, **options), span=at), span=at)


def define(given: syntax.Define, target: Object, scope: Scope) -> list[Stmt]:
    """The weakest initiator comes first, since any definition marks its object as used."""
    made: list[Stmt] = []
    for initiator in reversed(Initiator.__members__):
        fields = [entry for entry in given.fields if entry.initiator == initiator]
        if fields or (initiator == "ALWAYS" and not made):
            head = Literal(target.kind), target.literal, _initiator(initiator)
            plain = (_fixed(entry.value, scope) for entry in fields if not entry.name)
            named = {entry.name: _fixed(entry.value, scope) for entry in fields if entry.name}
            made.append(order("define", given.span, *head, *plain, **named))
    return made


def add_device(given: syntax.Device, kind: TypePart, scope: Scope) -> Stmt:
    entries = []
    for telegram, code in given.actions:
        _check(telegram, "telegram", kind.telegrams)
        entries.append(
            described("action", RUNTIME, DESCRIPTION, Literal(telegram.name), Literal(code))
        )
    for name, initiator, value in given.settings:
        if kind.has_errors and name.name not in kind.settings:
            raise Unusable(name.name)
        _check(name, "parameter", kind.settings)
        weaker = [_initiator(initiator)] if initiator != "ALWAYS" else []
        setting = Literal(name.name), _fixed(value, scope), *weaker
        entries.append(described("init", RUNTIME, DESCRIPTION, *setting))
    if given.actions:
        scope.report.assume(assumptions.BUS, given.span)
    head = Literal(given.number), Literal(given.title), Literal(given.type_id)
    return order("add_device", given.span, *head, _initiator(given.initiator), *entries)


def configure_aeacom(given: syntax.Aeacom, scope: Scope) -> Stmt:
    scope.report.assume(assumptions.AEACOM, given.span)
    problem = "the frames of AeACom are not published, so its devices are only emulated"
    scope.report.add(Code.NOT_EMULATED, given.span, problem)
    return order(
        "configure_aeacom",
        given.span,
        free_segments=Literal(given.free_segments),
        cycle_seconds=Literal(given.cycle_seconds),
        accepts_unknowns=Literal(given.accepts_unknowns),
    )


def _check(given: syntax.Name, what: str, known: list[str]) -> None:
    if given.name not in known:
        problem = f"the type has no {what} {given.name}{did_you_mean(given.name, known)}"
        raise refuse(Code.UNDEFINED, given.span, problem)


def _initiator(name: str) -> Expr:
    return call(builtins.constant(name))


def _fixed(value: syntax.Value, scope: Scope) -> Expr:
    match value:
        case syntax.Constant(_, constant):
            return Literal(constant)
        case syntax.ChannelNumber(_, channel):
            return scope.object(channel, "CHANNEL").literal
        case syntax.Applied(_, function, parts):
            return described(
                function, RUNTIME, DESCRIPTION, *(_fixed(part, scope) for part in parts)
            )
    assert isinstance(value, syntax.Name)
    if not (symbol := scope.find(value.name)):
        raise scope.unknown(value.name, value.span)
    if not isinstance(symbol, Constant):
        raise refuse(Code.ARGUMENTS, value.span, f"{value.name} is not a CONSTANT")
    return ir.Var(symbol.variable)
