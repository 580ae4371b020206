"""Spell a string's bytes as the letters that the author wrote, if the device's encoding is known.

A literal holds the device's bytes, which would read as nonsense in any other code page.

    "\\xcd\\xe5\\xf2"   ->   encoded("Нет", DEVICE_ENCODING)
"""

from contextlib import suppress
from dataclasses import replace

from runtime_lib.byte_text import ENCODING_CONSTANT, WESTERN, encoded
from transpile.ir import nodes as ir
from transpile.ir.builtins import ENCODED
from transpile.ir.nodes import Expr, Literal, Variable
from transpile.ir.program import Declaration, Program
from transpile.ir.types import TEXT
from transpile.ir.walk import map_operands, rewrite

_ADVICE = (ir.Comment("Strings hold the device's bytes. Write text beyond ASCII with encoded()."),)


def spell_encoded_strings(program: Program) -> Program:
    if not (encoding := program.encoding):
        return program
    written = set("".join(program.lines)) | set("\r\n\t")
    constant = Variable(ENCODING_CONSTANT, TEXT)
    declaration = Declaration(constant, Literal(encoding), constant=True, comments=_ADVICE)

    def spelled(part: Expr) -> Expr:
        if not (isinstance(part, Literal) and isinstance(held := part.value, str)):
            return map_operands(part, spelled)
        with suppress(UnicodeError):
            letters = held.encode("latin-1").decode(encoding)
            # Bytes that the author gave by their numbers are no text.
            is_text = set(letters) <= written and encoded(letters, encoding) == held
            if is_text and letters != held and encoding != WESTERN:
                return ir.Call(ENCODED, (Literal(letters), ir.Var(constant)), span=part.span)
        return part

    def within(one: Program) -> Program:
        one = one.map_bodies(lambda body: rewrite(body, lambda line: [map_operands(line, spelled)]))
        declared = (
            replace(old, initial=old.initial and spelled(old.initial)) for old in one.globals
        )
        return replace(one, globals=(declaration, *declared))

    return replace(within(program), parts=tuple(map(within, program.parts)))
