"""Lowers calls of built-in functions, to Python's own forms where the facts allow."""

import re
from collections.abc import Callable

from runtime_lib.dxm import channels, registers
from runtime_lib.dxm.device import API_FACTS, API_RESTARTS, API_SERVICES, API_TIME
from runtime_lib.dxm.register_map import ANY_MODEL, HIGH_BANK
from transpile.diagnostics import Code
from transpile.dialects.dxm import assumptions, builtins, facts, operators
from transpile.dialects.dxm.builtins import FUNCTIONS
from transpile.dialects.dxm.context import Context
from transpile.dialects.dxm.named_numbers import CHANNELS, COMMANDS, KINDS, SERVERS, named
from transpile.dialects.dxm.operators import Term
from transpile.dialects.dxm.result_types import may_read_float
from transpile.dialects.dxm.syntax import Call, Constant, Value
from transpile.ir import nodes as ir
from transpile.ir.build import binary, call, negated, plus
from transpile.ir.builtins import ABS, CHARACTER_AT, LENGTH, ORD, Effect
from transpile.ir.nodes import Expr, Literal
from transpile.ir.types import BOOL, INT, TEXT

# The fields of FORMAT that mean the same as a Python format specification.
_FIELD = re.compile(r"%(%|0?(?:[1-9]\d?)?d|(?:[1-9]\d?)?(?:\.\d\d?)?f|s)")


class Functions:
    def __init__(
        self, context: Context, term: Callable[[Value], Term], whole: Callable[[Value], Expr]
    ) -> None:
        self._context, self._term, self._whole = context, term, whole

    def apply(self, value: Call) -> Term:
        name, result = value.name, self._context.fact(value)
        if name in builtins.TRUTH_VALUES:
            return Term(Literal(builtins.TRUTH_VALUES[name], span=value.span), facts.TRUTHS)
        function, row = FUNCTIONS[name], FUNCTIONS[name].row
        if name in builtins.TYPE_TESTS:
            return Term(self._type_test(name, value.parts[0]), facts.TRUTHS)
        # JOIN of several items reads each as a plain value, before it evaluates the next.
        if function.takes_arrays and not (name == "JOIN" and value.parts[2:]):
            arguments = tuple(map(self._whole, value.parts))
            if name in ("LBOUND", "UBOUND") and self._context.usage.is_strict:
                arguments = (call(builtins.OPERAND, *arguments),)
            return Term.of(ir.Call(row, arguments, span=value.span), result)
        terms = [self._term(part) for part in value.parts]
        if function.is_maths and self._context.usage.is_strict:
            row = builtins.strictly(row)
            if terms[0].fact.may_be(facts.UNDEF):
                terms[0] = Term(call(builtins.OPERAND, terms[0].value), terms[0].fact)
        native = self._character(value, terms) or _in_python(name, terms)
        if native and not self._context.is_plain:
            return Term.of(native, result)
        arguments = tuple(term.value for term in terms)
        if row.parameters and row.parameters[0].name == "register":
            arguments = self._on_registers(value, terms)
            row = builtins.GET_NUMBER if name == "GETREG" and result.type is not INT else row
        elif name in ("FILEIN", "FILEOUT"):
            arguments = (named(arguments[0], CHANNELS), *arguments[1:])
            settings = self._context.inference.settings
            index = facts.or_zero(settings.as_written(value.parts[0], terms[0].fact))
            if name == "FILEIN" and any(index.low <= file <= index.high for file in channels.FILES):
                self._context.report.assume(assumptions.FILE_READS, value.span)
        elif name == "API":
            self._check_api(arguments[0])
            arguments = (named(arguments[0], COMMANDS),)
        return Term.of(ir.Call(row, arguments, span=value.span), result)

    def _character(self, value: Call, terms: list[Term]) -> Expr | None:
        """MID of one character that is known to be there, and ASC of that."""
        inference = self._context.inference
        inner = value.parts[0] if value.name == "ASC" else value
        if not inference.induction.is_character(inner, inference.facts):
            return None
        if inner is not value:
            return call(ORD, terms[0].value)
        return call(CHARACTER_AT, terms[0].value, plus(terms[1].value, -1))

    def _type_test(self, name: str, value: Value) -> Expr:
        relation, code = builtins.TYPE_TESTS[name]
        if code == 0 and not self._context.usage.may_be_array(value):
            lacking = operators.is_undef(self._term(value))
            return lacking if relation == "==" else negated(lacking)
        found: Expr = call(FUNCTIONS["TYPE"].row, self._whole(value))
        if relation == "in":  # The codes 2 and 3.
            return binary(BOOL, "==", binary(INT, "//", found, Literal(2)), Literal(1))
        return binary(BOOL, relation, found, Literal(code))

    def _on_registers(self, value: Call, terms: list[Term]) -> tuple[Expr, ...]:
        register, *middle, server, kind = (term.value for term in terms)
        as_written, report = self._context.inference.settings.as_written, self._context.report
        number, servers = (as_written(value.parts[n], terms[n].fact) for n in (0, -2))
        if servers.is_long and servers.lies_in(registers.LOCAL, registers.LOCAL):
            if isinstance(register, Literal) and register.type is INT:
                name = self._context.named_register(int(register.value))
                register = ir.Var(name, span=register.span) if name else register
            if number.low >= ANY_MODEL.floats[0].start and may_read_float(number, servers):
                report.assume(assumptions.FLOAT_REGISTERS, value.span)
            if HIGH_BANK.start <= number.low < HIGH_BANK.stop:
                report.assume(assumptions.HIGH_REGISTERS, value.span)
        else:
            report.assume(assumptions.REMOTE, value.span)
        if value.name == "SETREG" and not terms[1].fact.is_long:
            report.assume(assumptions.UNSIGNED, value.span)
        return register, *middle, named(server, SERVERS), named(kind, KINDS)

    def _check_api(self, command: Expr) -> None:
        known = (API_TIME, *API_FACTS, *API_SERVICES, *API_RESTARTS)
        if isinstance(command, Literal) and command.value not in known:
            message = f'the manual has no API({command.value}), so it gives "70001"'
            self._context.report.add(Code.NOT_EMULATED, command.span, message)


def _in_python(name: str, terms: list[Term]) -> Expr | None:
    if not terms:
        return None
    first, *rest = terms
    subject = first.value
    match name, [term.value for term in rest]:
        case "ABS", [] if not first.fact.may_be(facts.TEXT):
            number = first.number
            return call(ABS[number.fact.type], number.expression)
        case "VAL", [] if not first.fact.may_be(facts.TEXT):
            return subject
        case "INT" | "FIX" | "ROUND", [] if first.fact.is_long:
            return subject
        case "STR", [] if not first.fact.may_be(facts.UNDEF):
            return first.text
        case "LEN", [] if subject.type is TEXT:
            return call(LENGTH, subject)
        case "CHR", [] if isinstance(subject, Literal) and subject.type is INT:
            return Literal(chr(int(subject.value) % 256), span=subject.span)
        case "LEFT", [Literal(int(count))] if subject.type is TEXT and count > 1:
            return ir.Slice(subject, 0, count, span=subject.span)
        case "MID", [Literal(int(start)), Literal(int(count))] if (
            subject.type is TEXT and start > 0 and count > 1
        ):
            return ir.Slice(subject, start - 1, start - 1 + count, span=subject.span)
        case "FORMAT", _ if isinstance(subject, Literal) and subject.type is TEXT:
            return _as_f_string(str(subject.value), rest, subject)
    return None


def may_fail(value: Call) -> bool:
    """Whether a call of a built-in may raise an error, whatever the types of its arguments."""
    match value.name, value.parts:
        case "FORMAT", [Constant(value=str(pattern)), *items] if _is_f_string(pattern, len(items)):
            return False
    return value.name in FUNCTIONS and Effect.FAILS in FUNCTIONS[value.name].row.effects


def _is_f_string(pattern: str, item_count: int) -> bool:
    pieces = _FIELD.split(pattern)
    fields = [field for field in pieces[1::2] if field != "%"]
    return len(fields) == item_count and not any("%" in text for text in pieces[::2])


def _as_f_string(pattern: str, terms: list[Term], like: Expr) -> Expr | None:
    if not _is_f_string(pattern, len(terms)):
        return None
    waiting, parts = iter(terms), list[Expr]()
    for position, piece in enumerate(_FIELD.split(pattern)):
        if position % 2 == 0 or piece == "%":
            parts.append(Literal(piece))
            continue
        term = next(waiting)
        if piece == "s":
            parts.append(term.text)
        elif piece.endswith("d"):
            is_long = term.value.type is INT and term.fact.is_long
            number = term.value if is_long else call(builtins.TO_LONG, term.value)
            parts.append(ir.Formatted(number, piece if piece != "d" else ""))
        else:
            # A plain -0.0 is the integer 0, which has no sign to show.
            is_plain = term.value.type is INT or (
                term.fact.is_only(facts.NUMBER) and not term.fact.may_be_zero
            )
            number = (
                term.value
                if is_plain and term.fact.size < 1e300
                else call(builtins.TO_DOUBLE, term.value)
            )
            parts.append(ir.Formatted(number, piece))
    return ir.Concat(tuple(parts), span=like.span)
