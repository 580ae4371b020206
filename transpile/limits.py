"""Limits on a program's size and depth, within which every stage and Python itself can cope."""

from transpile.ir import nodes as ir
from transpile.ir.program import Program
from transpile.ir.walk import code

MOST_LINES, MOST_CHARACTERS = 100_000, 8_000_000
MOST_TOKENS = 20_000
DEEPEST_BLOCK, LONGEST_CHAIN = 60, 1_000
DEEPEST_BRACKET, DEEPEST_OPERATION, LONGEST_ROW = 60, 150, 2_500
OPERATIONS = "nested operations"


class TooComplex(Exception):
    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def at_most(count: int, limit: int, what: str, line: int) -> None:
    if count > limit:
        raise TooComplex(line, f"the limit is {limit:,} {what}")


def check_text(lines: list[str]) -> None:
    at_most(len(lines), MOST_LINES, "lines", 0)
    at_most(sum(map(len, lines)), MOST_CHARACTERS, "characters", 0)


def check_depth(open_blocks: int, line: int, *, chained: int = 0) -> None:
    at_most(open_blocks, DEEPEST_BLOCK, "nested blocks", line)
    at_most(chained, LONGEST_CHAIN, "ELSEIFs or cases in a row", line)


def check_program(program: Program) -> None:
    """Raise TooComplex if a lowered program's blocks or expressions are nested too deeply."""
    pending = [(body, 0, 0) for body in program.all_bodies]
    while pending:
        body, depth, chained = pending.pop()
        for statement in body:
            _check_expressions(statement)
            if not statement.bodies:
                continue
            deeper = depth + 1 + isinstance(statement, ir.Match)  # Python indents a case twice.
            check_depth(deeper, statement.span.line, chained=chained)
            for inner in statement.bodies:
                is_else = isinstance(statement, ir.If) and inner is statement.otherwise
                is_chain = is_else and [type(statement) for statement in code(inner)] == [ir.If]
                pending.append(
                    (inner, depth, chained + 1) if is_chain else (inner, deeper, chained)
                )


def _check_expressions(statement: ir.Stmt) -> None:
    """Limit the brackets that Python will need. A chain such as a + b - c needs none."""
    pending: list[tuple[ir.Node, int]] = [(statement, 0)]
    while pending:
        node, brackets = pending.pop()
        at_most(brackets, DEEPEST_OPERATION, OPERATIONS, statement.span.line)
        for name in node.OPERANDS:
            given = getattr(node, name)
            for operand in given if isinstance(given, tuple) else [given] if given else []:
                in_row = isinstance(operand, ir.Binary | ir.Concat) and (
                    not isinstance(node, ir.Binary)
                    or (name == "left" and _go_together(node, operand))
                )
                pending.append((operand, brackets + (not in_row)))


def _go_together(outer: ir.Binary, inner: ir.Expr) -> bool:
    op = inner.op if isinstance(inner, ir.Binary) else "+"
    return outer.op == op or {outer.op, op} == {"+", "-"}
