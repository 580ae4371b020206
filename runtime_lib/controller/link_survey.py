"""Find the links that a converted module uses, by reading its Python syntax tree."""

import ast
import operator
from collections import defaultdict, deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice, product
from typing import Literal, NamedTuple

UNKNOWN = "\0"
"""Stands for a piece of text that is known only at run time."""
_MOST_VALUES, _DEEPEST, _MOST_PASSES = 16, 6, 64
_SUMS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
_NUMBERS = ("integer", "real")
_Bound = dict[str, ast.expr]
"""The value that each variable of the loops around a call has in one pass."""

Kind = Literal["serial", "listen", "connect", "service", "host", "unit", "point", "other"]


class Need(NamedTuple):
    kind: Kind
    name: str
    use: str = ""
    """For a host, the protocol. Else a remark."""
    io_server: str = ""
    """For a tag that has one, or the PLC that it polls."""

    @classmethod
    def host(cls, address: str, protocol: str) -> "Need":
        return cls("host", "*" if UNKNOWN in address or not address else address.lower(), protocol)

    def __str__(self) -> str:
        if self.kind == "host":
            return f"{self.use}:{'(computed; real if listed)' if self.name == '*' else self.name}"
        titles = {
            "serial": "com:{}",
            "listen": "{}:server",
            "connect": "{}:client",
            "unit": "modbus:{}",
        }
        return titles.get(self.kind, "{}").format(self.name)


class LinkSurvey:
    """A loop over literals is followed pass by pass, so its calls count as if written out."""

    def __init__(self, code: str) -> None:
        self._calls: dict[str, list[tuple[ast.Call, _Bound]]] = defaultdict(list)
        self._assigned: dict[str, list[ast.expr | None]] = defaultdict(list)
        self.tree = ast.parse(code)
        self._visit(self.tree, {}, 1)

    def has(self, *names: str) -> bool:
        return any(self._calls.get(name) for name in names)

    def given(self, name: str, position: int, keyword: str = "", default: str = "") -> list[str]:
        """Return the possible values of an argument, over all calls of `name` or `owner.name`."""
        return [value for (value,) in self.given_together(name, (position, keyword, default))]

    def given_together(self, name: str, *parameters: tuple[int, str, str]) -> list[tuple[str, ...]]:
        """Like `given` for several arguments, each as its position, keyword and default."""
        found: list[tuple[str, ...]] = []
        for call, bound in self._calls.get(name, ()):
            choices = []
            for position, keyword, default in parameters:
                named = [given.value for given in call.keywords if given.arg == keyword]
                nodes = named or call.args[position : position + 1]
                choices.append(self._values(nodes[0], 0, bound) if nodes else [default])
            found += product(*choices)
        return list(dict.fromkeys(found))

    def _visit(self, root: ast.AST, bound: _Bound, copies: int) -> None:
        pending = deque([root])
        while pending:
            match node := pending.popleft():
                case ast.Call(function):
                    self._calls[_tail(function)].append((node, bound))
                    if isinstance(function, ast.Attribute):
                        self._calls[f"{_tail(function.value)}.{function.attr}"].append(
                            (node, bound)
                        )
                case ast.Subscript(owner, key):
                    self._calls[f"{_tail(owner)}[]"].append((ast.Call(owner, [key], []), bound))
                case ast.Assign([target], value) | ast.AnnAssign(target, _, value):
                    self._assigned[_tail(target)].append(value)
                case ast.AugAssign(target):
                    self._assigned[_tail(target)].append(None)
                case ast.For(target):
                    for variable in getattr(target, "elts", [target]):
                        self._assigned[_tail(variable)].append(None)
                    if 0 < len(passes := _passes(node)) * copies <= _MOST_PASSES:
                        for values in passes:
                            self._visit(
                                ast.Module(node.body, []), bound | values, len(passes) * copies
                            )
                        pending += node.orelse
                        continue
                case ast.If(
                    ast.Compare(
                        ast.Constant(int(low)),
                        [ast.LtE(), ast.LtE()],
                        [subject, ast.Constant(int(high))],
                    )
                ) if 0 < (count := high - low + 1) * copies <= _MOST_PASSES and _is_steady(
                    [subject], node
                ):
                    for number in range(low, high + 1):
                        known = {ast.unparse(subject): ast.Constant(number)}
                        self._visit(ast.Module(node.body, []), bound | known, count * copies)
                    pending += (node.test, *node.orelse)
                    continue
                case ast.arg(name):
                    self._assigned[name].append(None)
            pending += ast.iter_child_nodes(node)

    def _values(self, node: ast.expr | None, depth: int, bound: _Bound) -> list[str]:
        match node if depth < _DEEPEST else None:
            case ast.Constant(value):
                return [str(value)]
            case ast.FormattedValue(value, _, None):
                return self._values(value, depth, bound)
            case ast.JoinedStr(parts):
                choices = product(*(self._values(node, depth + 1, bound) for node in parts))
                return list(islice(map("".join, choices), _MOST_VALUES))
            case ast.BinOp(left, op, right) if bound and type(op) in _SUMS:
                match [self._values(side, depth + 1, bound) for side in (left, right)]:
                    case [[one], [other]] if one.isdecimal() and other.isdecimal():
                        return [str(_SUMS[type(op)](int(one), int(other)))]
            case ast.Subscript(ast.Name(name)) if tables := self._assigned.get(name):
                items = (item for table in tables for item in getattr(table, "values", [None]))
                return [text for item in items for text in self._values(item, depth + 1, {})]
            case ast.Name() | ast.Attribute() as variable if ast.unparse(variable) in bound:
                return self._values(bound[ast.unparse(variable)], depth + 1, {})
            case ast.Name(name) if name.isupper() and name not in self._assigned:
                return [name]  # One of the runtime's own.
            case ast.Name() | ast.Attribute() as variable if self._assigned.get(_tail(variable)):
                return list(islice(self._held(_tail(variable), depth), _MOST_VALUES))
        return [UNKNOWN]

    def _held(self, name: str, depth: int) -> Iterator[str]:
        """A blank is only what a variable has before it is set."""
        nodes = (_first_value(node) for node in self._assigned[name] if not _is_unset(node))
        values = {value: None for node in nodes for value in self._values(node, depth + 1, {})}
        return iter([value for value in values if value not in ("", "0")] or values or [UNKNOWN])


def _passes(loop: ast.For) -> list[_Bound]:
    """List the values that a loop over literals gives its variables. For any other, list none."""
    variables = getattr(loop.target, "elts", [loop.target])
    rows: list[ast.expr] = []
    match loop.iter:
        case ast.Tuple(rows):
            pass
        case ast.Call(ast.Name("range"), ends):
            with suppress(ValueError, TypeError):
                rows = [
                    ast.Constant(n) for n in range(*map(ast.literal_eval, ends))[: _MOST_PASSES + 1]
                ]
    values = [getattr(row, "elts", []) if variables[1:] else [row] for row in rows]
    if not _is_steady(variables, loop) or any(len(row) != len(variables) for row in values):
        return []
    return [dict(zip(map(ast.unparse, variables), row, strict=True)) for row in values]


def _is_steady(variables: list[ast.expr], block: ast.For | ast.If) -> bool:
    """Whether they are plain variables that the block's own statements do not assign."""
    inside = (node for statement in block.body for node in ast.walk(statement))
    stored = {_tail(node) for node in inside if isinstance(getattr(node, "ctx", None), ast.Store)}  # type: ignore[arg-type]
    return all(_tail(variable) not in ("", *stored) for variable in variables)


def _is_unset(node: ast.expr | None) -> bool:
    return isinstance(node, ast.Call) and _tail(node.func) in _NUMBERS and not node.args


def _first_value(node: ast.expr | None) -> ast.expr | None:
    """Look through a declaration such as `integer(0)`."""
    return node.args[0] if isinstance(node, ast.Call) and _tail(node.func) in _NUMBERS else node


def _tail(node: ast.expr) -> str:
    return node.attr if isinstance(node, ast.Attribute) else getattr(node, "id", "")
