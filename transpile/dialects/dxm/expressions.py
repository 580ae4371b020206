"""Lowers values: literals, variables, elements, operations and calls of the script's routines."""

from transpile.diagnostics import Code
from transpile.dialects.dxm import assumptions, builtins, facts, operators
from transpile.dialects.dxm.context import UNDEF, Context
from transpile.dialects.dxm.facts import RELATIONS
from transpile.dialects.dxm.functions import Functions
from transpile.dialects.dxm.named_numbers import FAILURES, named
from transpile.dialects.dxm.operators import Term
from transpile.dialects.dxm.purity import Purity
from transpile.dialects.dxm.syntax import Call, Constant, Operation, Place, Routine, Symbol, Value
from transpile.ir import nodes as ir
from transpile.ir.build import binary, call, joined
from transpile.ir.builtins import Builtin, Effect
from transpile.ir.nodes import Expr, Literal
from transpile.ir.types import ANY, BOOL, VOID, Type

_LEFT = ir.Variable("left", ANY)


class Expressions:
    def __init__(self, context: Context) -> None:
        self._context, self._usage = context, context.usage
        self._functions = Functions(context, self.term, self.whole)
        self.worked_out: dict[Value, Term] = {}
        """Values that a statement has put into variables beforehand, to keep their order."""
        self._masks: set[Value] = set()
        self._purity = Purity(context.usage)

    def term(self, value: Value) -> Term:
        """Lower a value for a place that needs a scalar."""
        if value in self.worked_out:
            return self.worked_out[value]
        term, fact = self._lowered(value), self._context.fact(value)
        # Plain lowering also forgets what each operator has shown about its result.
        return (
            Term(term.expression, fact)
            if self._context.is_plain and term.expression.type is not BOOL
            else term
        )

    def _lowered(self, value: Value) -> Term:
        fact = self._context.fact(value)
        match value:
            case Constant():
                return Term(self.literal(value), fact)
            case Place():
                return self.read(value, fact)
            case Call(routine=Routine() as routine):
                return self._invoked(value, routine)
            case Call():
                return self._functions.apply(value)
            case Operation(_, [operand], operator):
                return self._unary(value, operator, operand)
        assert isinstance(value, Operation)
        return self._binary(value)

    def literal(self, constant: Constant) -> Expr:
        if isinstance(constant.value, str) and not constant.value.isascii():
            self._context.report.assume(assumptions.HIGH_BYTES, constant.span)
        is_negative = isinstance(constant.value, int) and constant.value < 0
        made = Literal(constant.value, 10 if is_negative else constant.radix, span=constant.span)
        is_seen = self._context.is_plain or constant.span in self._context.inference.seen_literals
        return call(builtins.REAL, made) if is_seen and isinstance(made.value, float) else made

    def whole(self, value: Value) -> Expr:
        """Lower a value for a place that also takes a whole array."""
        if isinstance(value, Place) and self._usage.may_be_array(value):
            return self.place(value)
        return self.term(value).value

    def read(self, place: Place, fact: facts.Fact) -> Term:
        found = self.place(place)
        if self._usage.may_be_array(place):
            return Term.of(call(builtins.SCALAR if place.parts else builtins.VALUE_OF, found), fact)
        return (
            operators.narrowed(found, fact) if isinstance(found, ir.Var) else Term.of(found, fact)
        )

    def place(self, place: Place) -> ir.Var | ir.Element:
        found: ir.Var | ir.Element = ir.Var(self._context.variable(place.symbol), span=place.span)
        grows = Effect.CHANGES if self._usage.grows(place) else Effect.NONE
        for part, keyed in zip(place.parts, place.keyed, strict=True):
            array, subscript = self.as_array(found), self.term(part)
            if keyed:
                found = ir.Element(call(builtins.BY_KEY, array), (subscript.value,), grows)
            else:
                found = ir.Element(array, (subscript.index,), grows, span=place.span)
        return found

    @staticmethod
    def as_array(place: ir.Var | ir.Element) -> Expr:
        return (
            place if isinstance(place, ir.Var) else call(builtins.ROW, place.array, *place.indices)
        )

    def result_type(self, routine: Routine) -> Type:
        """Return a routine's result type: VOID if its result is neither set nor used."""
        assert routine.result
        summaries = map(self._usage.of_statement, routine.statements)
        if routine in self._usage.valued or any(routine.result in own.writes for own in summaries):
            return self._context.variable(routine.result).type
        return VOID

    def _invoked(self, value: Call, routine: Routine) -> Term:
        given: list[Value | None] = [*value.parts, *[None] * len(routine.parameters)]
        passed = [self._argument(*pair) for pair in zip(routine.parameters, given, strict=False)]
        extra = value.parts[len(routine.parameters) :]
        if extra:
            counts = f"{len(routine.parameters)} arguments, so {len(extra)} more are dropped"
            self._context.report.add(Code.LOOSE_FORM, value.span, f"{routine.name} takes {counts}")
        passed += [self.term(part).value for part in extra]
        passed += [UNDEF] * (self._usage.spare[routine] - len(extra))
        made = ir.Invoke(
            self.result_type(routine), f"@{routine.name}", tuple(passed), span=value.span
        )
        return Term(made, self._context.fact(value))

    def _argument(self, parameter: Symbol, value: Value | None) -> Expr:
        type_ = self._context.variable(parameter).type
        is_place = isinstance(value, Place) and not value.symbol.constant
        if type_ == builtins.ARRAY:
            if isinstance(value, Place) and is_place:
                return self.as_array(self.place(value))
            return call(builtins.NEW_ARRAY, *[self.term(value).value] if value else [])
        term = self.term(value) if value else Term(UNDEF, facts.UNDEFINED)
        if parameter not in self._usage.by_reference:
            return term.stored(type_)
        if isinstance(value, Place) and is_place:
            return ir.Reference(self.place(value), span=value.span)
        return ir.Boxed(type_, term.stored(type_), span=term.expression.span)

    def _operand(self, value: Value, check: Builtin = builtins.OPERAND) -> Term:
        term = self.term(value)
        if self._usage.is_strict and term.fact.may_be(facts.UNDEF):
            return Term(call(check, term.value), term.fact)
        return term

    def _unary(self, value: Value, operator: str, operand: Value) -> Term:
        term = self.term(operand) if operator == "BYVAL" else self._operand(operand)
        is_number = (
            operand in self._context.inference.facts and not term.fact.without(facts.UNDEF).is_truth
        )
        if operator == "NOT" and is_number and value not in self._masks:
            message = "NOT is given a value that may be neither true (-1) nor false (0)"
            self._context.report.add(Code.BITWISE_NOT, value.span, message)
            self._context.report.assume(assumptions.BITWISE_CONDITIONS, value.span)
        return operators.unary(operator, term)

    def _binary(self, value: Operation) -> Term:
        operator, (first, second) = value.operator, value.parts
        if operator == "&":
            parts = self.term(first).text, self.term(second).text
            return Term(joined(*parts, value.span), facts.TEXTS)
        if operator == "LIKE":
            sides = self.term(first).value, self.term(second).value
            return Term(call(builtins.LIKE, *sides), facts.TRUTHS)
        if operator in RELATIONS:
            left, right = (self._operand(part, builtins.COMPARED) for part in value.parts)
            self._check_comparison(value, left.fact, right.fact)
            if not self._context.is_plain and isinstance(first, Place | Call):
                right = Term(named(right.expression, FAILURES), right.fact)
            return operators.comparison(operator, left, right)
        if operator == "AND" and _is_mask(second):
            self._masks.add(second)
        is_power = operator == "^"
        left, right = (self.term(part) if is_power else self._operand(part) for part in value.parts)
        is_quiet = not self._context.is_plain and self._purity.is_pure(second)
        if operator in ("AND", "OR", "XOR") and facts.are_truths(left.fact, right.fact):
            return operators.logical(operator, left, right, may_skip=is_quiet)
        is_strict = self._usage.is_strict
        may_raise = is_strict and right.fact.may_be(facts.UNDEF)
        if (is_quiet and not may_raise) or not left.fact.may_be(facts.UNDEF):
            return operators.arithmetic(operator, left, right, is_strict=is_strict)
        # After an undef on the left, ScriptBasic does not work out the right side.
        tested = held = left.value
        if not isinstance(held, ir.Var):
            tested, held = ir.Bind(ANY, _LEFT, held), ir.Var(_LEFT)
        result = operators.arithmetic(operator, Term(held, left.fact), right, is_strict=is_strict)
        skips = binary(BOOL, "is", tested, UNDEF)
        return Term(ir.Choice(ANY, skips, UNDEF, result.value, span=value.span), result.fact)

    def _check_comparison(self, value: Value, *sides: facts.Fact) -> None:
        texts = [side.without(facts.UNDEF).kinds == facts.TEXT for side in sides]
        numbers = [side.may_be(facts.NUMBER) and not side.may_be(facts.TEXT) for side in sides]
        if any(texts) and any(numbers):
            message = 'text is compared with a number, so both are compared as text: "10" < 9'
            self._context.report.add(Code.MIXED_TYPES, value.span, message)


def _is_mask(value: Value) -> bool:
    """`x AND NOT 4` clears a bit, and is no mistake."""
    match value:
        case Operation(_, [Constant()], "NOT"):
            return True
        case Operation(_, [Place() as name], "NOT"):
            return name.symbol.constant is not None
    return False
