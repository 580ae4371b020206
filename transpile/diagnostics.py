"""What scriptlift has to say about a source, and the codes that it says it with."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, StrEnum


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


class Code(Enum):
    """The diagnostics. Each has an id, a meaning and advice. The id's letter is its severity."""

    UNREADABLE = (
        "E001",
        "The file is missing, cannot be read, or is not text.",
        "Use the script file as it came from the device.",
    )
    EMPTY = ("E002", "The file contains no statement.", "Check that the download was complete.")
    UNKNOWN_DIALECT = (
        "E003",
        "Neither the file's name nor its content shows which language it is in.",
        "Name the language with --dialect.",
    )
    NOT_WRITTEN = (
        "E004",
        "The output cannot be written, or it would replace a file that scriptlift did not write.",
        "Choose another place with -o, or replace the file with --force.",
    )
    TOO_COMPLEX = (
        "E005",
        "The program exceeds one of the limits on size and nesting.",
        "Split the statement, or move the innermost part into a subroutine.",
    )
    BAD_CONFIG = (
        "E006",
        "The device's configuration or tag list cannot be used.",
        "Correct that file, or name another one with --config.",
    )
    INTERNAL = (
        "E007",
        "scriptlift itself failed on this file.",
        "Report it, with the smallest program that shows the failure.",
    )
    OLD_VERSION = (
        "E008",
        "The file is written in an earlier version of its language.",
        "First update it to the current version with the vendor's tools.",
    )
    OTHER_DIALECT = (
        "E009",
        "The file's extension belongs to one language, but its content to another.",
        "Rename the file, or name its language with --dialect.",
    )
    SYNTAX = (
        "E101",
        "The line has a syntax error.",
        "Correct the line, or convert the rest with --keep-going.",
    )
    BLOCK = (
        "E102",
        "A block is not closed, or a word such as ENDIF has no block to close.",
        "Add or remove the closing word, or convert the rest with --keep-going.",
    )
    UNDEFINED = (
        "E103",
        "A label or function is not defined.",
        "Define it or correct the name, or convert the rest with --keep-going.",
    )
    DUPLICATE = (
        "E104",
        "A name is defined twice.",
        "Rename one of them. With --keep-going, the first is used.",
    )
    ARGUMENTS = (
        "E105",
        "A command, function or array is given arguments that it does not take.",
        "Correct the arguments, or convert the rest with --keep-going.",
    )
    UNSUPPORTED = (
        "E106",
        "The statement's effect on the device is not known, so it is not converted.",
        "Rewrite the statement, or convert the rest with --keep-going.",
    )
    TYPOGRAPHY = (
        "E107",
        "The line has a curly quote, a dash or another sign that a word processor has put there.",
        "This comes from copying out of a PDF or a mail. Retype it, or use the device's file.",
    )
    MIXED_TYPES = (
        "W201",
        "Text and a number are mixed.",
        "Check that this is intended. If not, convert one side.",
    )
    PRECEDENCE = (
        "W202",
        "The operators are evaluated in a different order than most readers expect.",
        "Check that this order is intended, and add brackets.",
    )
    LOOSE_FORM = (
        "W203",
        "The manual has no such form, so it is converted as its author seems to have meant it.",
        "Check this statement in the converted Python.",
    )
    UNREACHABLE = (
        "W204",
        "The code can never run. It is kept as a comment, or as a method that nothing calls.",
        "Delete it, or add the jump that was meant to reach it.",
    )
    NEVER_SET = ("W205", "A variable is read but never set.", "Check its spelling.")
    UNKNOWN_POINT = (
        "W206",
        "The device has no such tag or port, or its tag list is missing.",
        "Check the spelling. Name an eWON's tag list with --config, a dScript board with --module.",
    )
    NOT_EMULATED = (
        "W207",
        ("The statement is converted, but the runtime does less than the device does."),
        "See the limits on this language's page in docs/.",
    )
    DISPATCH = (
        "W208",
        ("The routine's jumps do not form ordinary loops, so it becomes a dispatch loop."),
        "It behaves the same. For plainer Python, never jump into the middle of a loop.",
    )
    DEVICE_TRAP = (
        "W209",
        "The statement is known to misbehave on the device.",
        "Check that the program does what its author meant.",
    )
    BITWISE_NOT = (
        "W210",
        "NOT, AND, OR and XOR work on bits, so NOT 1 is true and 1 AND 2 is false.",
        "Compare each value with 0, if a logical test was meant.",
    )
    NOT_CONVERTED = (
        "W211",
        "The device's configuration has an active rule or service that is not converted.",
        "Rebuild it in Python if the plant depends on it.",
    )
    BACKWARD_FOR = (
        "W212",
        "The loop counts down if its end is below its start. One might expect it to be skipped.",
        "If the end can be below the start, test for that before the loop.",
    )
    FAILS_WHEN_RUN = (
        "W213",
        "The device accepts the program, and reports an error only if this statement runs.",
        "Correct the statement, or delete it if it never runs.",
    )
    PASSWORD = (
        "W214",
        "The script contains a password, so the converted module would contain it too.",
        "Before you share the module, convert with --secrets env or remove the password.",
    )
    NO_INDEX = (
        "W215",
        "An array's name is read without an index.",
        "Add the index that was meant.",
    )
    NOT_RENAMED = (
        "W216",
        "An entry of the --names table has no effect, or asks for a name that is in use.",
        "Correct or remove the entry.",
    )
    NEEDS_EVALUATOR = (
        "W217",
        ("Despite --val number, this VAL needs the evaluator, as it is given an expression."),
        "If the module should not need the evaluator, rewrite the statement without VAL.",
    )
    DOUBTFUL_FILE = (
        "W218",
        "A file may have been read wrongly, because its encoding or its sheet had to be guessed.",
        "Check the texts in the converted module.",
    )
    UNREAD_FILE = (
        "W219",
        "A file looks like the device's configuration, but is not read because of its name.",
        "Without that file, the program runs without the device's own settings.",
    )
    DEFAULT_MODULE = (
        "N301",
        "No dScript board was named, so the default is assumed.",
        "If yours is another board, name it with --module.",
    )
    FROM_ENVIRONMENT = (
        "N302",
        "With --secrets env, the module reads a password from the environment.",
        "Set that variable wherever the module is run or verified.",
    )
    NO_BACKUP = (
        "N303",
        "A WMPro's script uses objects that it does not define, and there is no backup.par.",
        "Put the device's backup.par beside the script, or name it with --config.",
    )

    def __init__(self, id_: str, meaning: str, advice: str) -> None:
        self.id, self.meaning, self.advice = id_, meaning, advice


@dataclass(frozen=True, order=True)
class Diagnostic:
    line: int
    column: int
    code: str
    message: str
    advice: str = ""
    excused: bool = False
    """An error that --keep-going has turned into a warning."""
    file: str = ""
    """In a project, the file that holds the line."""

    @property
    def severity(self) -> Severity:
        if self.excused:
            return Severity.WARNING
        return {"E": Severity.ERROR, "W": Severity.WARNING}.get(self.code[0], Severity.NOTE)


@dataclass(frozen=True)
class Files:
    """The files of a project. Its lines are counted on through them, one after the other."""

    first_lines: Mapping[str, int] = field(default_factory=dict)

    def place(self, line: int) -> tuple[str, int]:
        """Map a line of the whole program to a file and a line.

        Without a project the name is empty.
        """
        begun = [(first, name) for name, first in self.first_lines.items() if first <= line]
        first, name = max(begun, default=(1, ""))
        return name, line - first + 1

    def line_at(self, file: str, line: int) -> int:
        """The reverse of `place`."""
        return self.first_lines.get(file, 1) + line - 1


def diagnostic(code: Code, line: int, column: int, message: str) -> Diagnostic:
    return Diagnostic(line, column, code.id, message, code.advice)


class SourceError(Exception):
    """One statement cannot be translated. Whoever catches this goes on with the next."""

    def __init__(self, code: Code, line: int, column: int, message: str) -> None:
        super().__init__(message)
        self.diagnostic = diagnostic(code, line, column, message)


@dataclass(frozen=True)
class Assumption:
    """A reading of the language that no device has confirmed."""

    id: str
    reading: str
    evidence: str
    probe: str
    """A few lines that would settle it on a device."""
