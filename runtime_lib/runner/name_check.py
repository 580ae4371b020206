"""Find misspelt and renamed names in an edited module, before any of it runs.

Python would report a bad read only when its line runs, which may be weeks later. It would never
report a bad store, or a method that the controller no longer finds.

    horn = digital("Horn", 1)
    ...
    self.hron = ON      AttributeError: nothing declares hron; did you mean horn?
"""

import ast
from collections.abc import Callable, Collection, Iterator, Mapping
from difflib import get_close_matches

from runtime_lib.input_files import InputError
from runtime_lib.suggestions import did_you_mean

Slip = tuple[int, str]
"""A line of the module, and what is wrong there."""
_BY_NAME = {"setattr", "vars", "__dict__", "__getattr__", "__getattribute__"}
"""A module that uses one of these can have attributes that its text does not show."""
_NEARLY_THE_SAME = 0.75


def check_names(
    code: str,
    file_name: str,
    members: Mapping[str, object],
    program: Callable[..., object],
    entry_points: Collection[str],
) -> None:
    """Raise InputError for the first slip. `members` are the module's, by name.

    The controller calls `entry_points` of `program`, and needs at least one of them.
    """
    tree = ast.parse(code)
    uses, slips = _Uses(tree), list[Slip]()
    for node in tree.body:
        if isinstance(node, ast.ClassDef) and isinstance(owner := members.get(node.name), type):
            slips += _ClassCheck(node, owner, uses).slips(entry_points if owner is program else ())
    for line, problem in sorted(slips)[:1]:
        raise InputError(f"{file_name}:{line}", f"AttributeError: {problem}")


class _Uses:
    """The attributes that the whole module reads and assigns, on whatever object."""

    def __init__(self, tree: ast.Module) -> None:
        self.read, self.assigned, updated = set[str](), set[str](), set[ast.expr]()
        self.is_dynamic = False
        for node in ast.walk(tree):
            match node:
                case ast.AugAssign(target):
                    updated.add(target)
                case ast.Attribute(_, name, context):
                    is_store = isinstance(context, ast.Store) and node not in updated
                    (self.assigned if is_store else self.read).add(name)
                    self.is_dynamic |= name in _BY_NAME
                case ast.Name(name) | ast.FunctionDef(name):
                    self.is_dynamic |= name in _BY_NAME


class _ClassCheck:
    def __init__(self, node: ast.ClassDef, owner: type, uses: _Uses) -> None:
        self._node, self._owner, self._uses = node, owner, uses
        self._methods = [method for method in node.body if isinstance(method, ast.FunctionDef)]
        self._declared = set(dir(owner))
        for base in owner.__mro__:
            self._declared.update(getattr(base, "__annotations__", ()))
            for member in vars(base).values() if base is not owner else ():
                self._declared.update(getattr(getattr(member, "__code__", None), "co_names", ()))
        for method in (method for method in self._methods if method.name == "__init__"):
            stores = (use for use in _of_self(method) if isinstance(use.ctx, ast.Store))
            self._declared.update(use.attr for use in stores)

    def slips(self, entry_points: Collection[str]) -> Iterator[Slip]:
        if self._uses.is_dynamic:
            return
        yield from self._missing_entries(entry_points)
        for line, name, user in self._names_in_text():
            if not self._exists(name):
                yield line, f"{user} names {name}, which {self._lacking(name)}"
        for use in (use for method in self._methods for use in _of_self(method)):
            if use.attr in self._declared:
                continue
            if not self._exists(use.attr):
                yield use.lineno, f"this uses {use.attr}, which {self._lacking(use.attr)}"
            elif meant := self._meant_by_store(use.attr):
                yield use.lineno, f"nothing declares {use.attr}; did you mean {meant}?"

    def _exists(self, name: str) -> bool:
        return name in self._declared or name in self._uses.assigned

    def _lacking(self, name: str) -> str:
        return f"{self._node.name} does not have{did_you_mean(name, sorted(self._declared))}"

    def _missing_entries(self, entry_points: Collection[str]) -> Iterator[Slip]:
        """A class may do without them, if its constructor hands all its methods to events."""
        if not entry_points or self._declared.intersection(entry_points):
            return
        public = (method.name for method in self._methods if not method.name.startswith("_"))
        if not self._uses.read.issuperset(public):
            wanted = " or ".join(entry_points)
            yield self._node.lineno, f"{self._node.name} has no method {wanted}, so nothing runs"

    def _names_in_text(self) -> Iterator[tuple[int, str, str]]:
        """Yield each attribute that a declaration names in a string, with its line and its user."""
        for line in self._node.body:
            match line:
                case ast.Assign([ast.Name(user)]):
                    member = vars(self._owner).get(user)
                    names = member if user == "entry_points" else getattr(member, "attributes", ())
                    for name in names if isinstance(names, tuple) else ():
                        yield line.lineno, name, user

    def _meant_by_store(self, name: str) -> str | None:
        """Tell a slip from a new attribute: it has a point's name, or is unread and misspelt."""
        for attribute, member in vars(self._owner).items():
            if _letters(str(getattr(member, "point_name", ""))) == _letters(name) != "":
                return attribute
        if name in self._uses.read:
            return None
        variables = (known for known in self._declared if not known.startswith("_"))
        near = get_close_matches(name, sorted(variables), 1, _NEARLY_THE_SAME)
        # `last_level` beside `level` is a new attribute, and `level2` beside `level1` is too.
        is_slip = near and abs(len(near[0]) - len(name)) <= 2 and _digits(near[0]) == _digits(name)
        return near[0] if is_slip else None


def _of_self(method: ast.FunctionDef) -> Iterator[ast.Attribute]:
    """Yield each `self.name` of a method, unless it holds a class with a `self` of its own."""
    pending: list[ast.AST] = [method]
    while pending:
        node = pending.pop()
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "self":
            yield node
        elif not isinstance(node, ast.ClassDef):
            pending += ast.iter_child_nodes(node)


def _letters(name: str) -> str:
    return name.replace("_", "").lower()


def _digits(name: str) -> list[str]:
    return list(filter(str.isdigit, name))
