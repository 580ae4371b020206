"""Lowers a whole script: parse, resolve, infer, and then choose the IR."""

from runtime_lib.dxm.configfile import Configuration, load_configuration
from runtime_lib.dxm.device import DEEPEST_CALL
from runtime_lib.input_files import InputError
from runtime_lib.suggestions import did_you_mean
from transpile.diagnostics import Code, Severity
from transpile.dialects import Lowered, Source
from transpile.dialects.dxm import assumptions, builtins
from transpile.dialects.dxm.context import Context
from transpile.dialects.dxm.expressions import Expressions
from transpile.dialects.dxm.namespaces import qualify
from transpile.dialects.dxm.outline import outline
from transpile.dialects.dxm.parser import parse
from transpile.dialects.dxm.resolver import resolve
from transpile.dialects.dxm.routines import STRAY_RETURN, RoutineLowering, trivia
from transpile.dialects.dxm.syntax import (
    ASSIGNING,
    TRIVIA,
    Call,
    Operation,
    Place,
    Routine,
    Script,
    Statement,
    Value,
)
from transpile.dialects.dxm.variable_usage import Usage, arguments, calls_in
from transpile.frontend.reporting import Report
from transpile.ir import nodes as ir
from transpile.ir import program as whole
from transpile.ir.nodes import Span
from transpile.ir.program import Declaration, Device, Program
from transpile.ir.types import ANY

DEVICE = Device(
    dialect="dxm",
    title="DXM ScriptBasic",
    module=builtins.RUNTIME,
    class_name="Dxm",
    attribute="dxm",
    error_class="BasicError",
    pause=builtins.PAUSE,
    stray_return=STRAY_RETURN,
    deepest_call=DEEPEST_CALL,
    has_one_number_type=True,
    twin_types={"Array": "values_t"},
)
_TAKE_ARRAYS = ("LBOUND", "UBOUND", "JOIN", "TYPE", "ISARRAY", "ISDEFINED", "ISUNDEF", "ISEMPTY")
_START = "the main program"


def lower(source: Source) -> Lowered:
    report = Report()
    statements = list(parse(source.text))
    if all(statement.verb in TRIVIA for statement in statements):
        report.add(Code.EMPTY, Span(1, 1), "the file holds no statement")
    script = resolve(*outline(qualify(statements, report), report), report)
    context = Context(
        script, _configuration(source, report).names, report, is_plain=source.is_plain
    )
    expressions, labels = Expressions(context), set[str]()
    main = (
        ir.Label(_START, span=Span(1, 0)),
        *RoutineLowering(context, expressions, labels).lower(),
    )
    routines = tuple(
        _function(routine, context, expressions, labels) for routine in script.functions
    )
    variables = [*map(context.variable, script.globals), *context.temporaries[script.main].values()]
    declarations = (*_constants(script, context, expressions), *map(context.declared, variables))
    if not any(finding.severity is Severity.ERROR for finding in report.diagnostics):
        _check_reads(script, context.usage, report)
        _check_indexes(script, report)
    lines = tuple(source.text.split("\n"))
    program = Program(source.name, lines, DEVICE, declarations, main, routines, {"main": _START})
    return Lowered(program, tuple(report.diagnostics))


def _configuration(source: Source, report: Report) -> Configuration:
    try:
        found = load_configuration(source.folder, source.config)
    except InputError as error:
        report.add(Code.BAD_CONFIG, Span(), str(error))
        return Configuration()
    for what in found.not_converted:
        report.add(Code.NOT_CONVERTED, Span(), f"{found.source}: not converted: {what}")
    if found.rules:
        report.assume(assumptions.RULES, Span(1, 1))
    if found.start_delay or found.uart_line != Configuration.uart_line:
        report.assume(assumptions.SCRIPT_SETTINGS, Span(1, 1))
    if found.events:
        report.assume(assumptions.WEEKLY_EVENTS, Span(1, 1))
    if any(rule.mask for rule in found.rules):
        report.assume(assumptions.MASKS, Span(1, 1))
    return found


def _function(
    routine: Routine, context: Context, expressions: Expressions, labels: set[str]
) -> whole.Routine:
    assert routine.result
    context.routine = routine
    body = RoutineLowering(context, expressions, labels).lower()
    spare = (ir.Variable(f"extra {n + 1}", ANY) for n in range(context.usage.spare[routine]))
    own = [*map(context.variable, (routine.result, *routine.locals))]
    own += context.temporaries[routine].values()
    return whole.Routine(
        f"@{routine.name}",
        body,
        (*map(context.variable, routine.parameters), *spare),
        tuple(map(context.declared, own)),
        expressions.result_type(routine),
        tuple(map(trivia, routine.preface)),
        span=routine.span,
        result_variable=own[0],
    )


def _constants(script: Script, context: Context, expressions: Expressions) -> list[Declaration]:
    made = []
    for symbol, comments in script.constants:
        assert symbol.constant
        value = context.checked(symbol, expressions.literal(symbol.constant))
        remarks = tuple(map(trivia, comments))
        made.append(Declaration(context.variable(symbol), value, constant=True, comments=remarks))
    remarks = (ir.Blank(), ir.Comment("Local registers, as the configuration names them"))
    for number, variable in sorted(context.registers.items()):
        # A Python name is spelled in ASCII, which leaves nothing of a Russian or Japanese one.
        own = () if variable.name.isascii() else (ir.Comment(variable.name),)
        made.append(
            Declaration(variable, ir.Literal(number), constant=True, comments=remarks + own)
        )
        remarks = ()
    return made


def _check_reads(script: Script, usage: Usage, report: Report) -> None:
    statements = [statement for routine in script.routines for statement in routine.statements]
    known = {
        place.symbol
        for statement in statements
        if statement.verb in ASSIGNING
        for place in statement.places
    }
    for call in (call for statement in statements for call in calls_in(statement.walk())):
        for parameter, place in arguments(call):
            assert call.routine
            stored = usage.of_call(call.routine).stores
            if parameter in usage.by_reference or not stored.isdisjoint(
                usage.shape(place).levels()
            ):
                known.add(place.symbol)
    functions = {routine.name.lower() for routine in script.functions}
    names = [symbol.name for symbol in known]
    for place in (part for s in statements for part in s.walk() if isinstance(part, Place)):
        symbol = place.symbol
        if symbol not in known and not (symbol.constant or symbol.is_parameter):
            known.add(symbol)
            hint = did_you_mean(symbol.name, sorted(names))
            if symbol.name.lower() in functions:
                hint = "; without brackets, a function's name is a variable of its own"
            report.add(
                Code.NEVER_SET, place.span, f"nothing sets {symbol.name}, so it is undef{hint}"
            )


def _check_indexes(script: Script, report: Report) -> None:
    """Warn where an array's bare name stands for a plain value."""
    statements = [statement for routine in script.routines for statement in routine.statements]
    values = [part for statement in statements for part in statement.walk()]
    arrays = {part.symbol for part in values if isinstance(part, Place) and part.parts}
    arrays.update(one.places[0].symbol for one in statements if one.verb == "SPLITA")
    operands = [value for one in statements if _takes_plain_values(one) for value in one.values]
    operands += (
        operand for value in values if _takes_plain_values(value) for operand in value.parts
    )
    for place in operands:
        if isinstance(place, Place) and not place.parts and place.symbol in arrays:
            problem = (
                f"{place.name} is an array, so without an index this is only its first element"
            )
            report.add(Code.NO_INDEX, place.span, problem)


def _takes_plain_values(user: Statement | Value) -> bool:
    match user:
        case Statement(verb=verb, word=operator):
            return verb not in ("LET", "CALL") or bool(operator)
        case Call(name=name, routine=routine):
            return not routine and name not in _TAKE_ARRAYS
        case Operation(operator=operator):
            return operator != "BYVAL"
    return True
