"""dScript 4, as Devantech's relay boards run it."""

import re

from runtime_lib.dscript.models import MODELS
from transpile.dialects import Dialect
from transpile.dialects.dscript.assumptions import ALL
from transpile.dialects.dscript.lowering import lower

_TELLTALE = re.compile(
    r'^\s*(thread\s+\w+\s*\(|endthread\b|digitalport\s)|"file"\s*:\s*"[^"]*\.dsi"', re.MULTILINE
)

DIALECT = Dialect(
    name="dscript",
    extensions=(".dsi", ".dsj"),
    recognises=lambda text: bool(_TELLTALE.search(text)),
    lower=lower,
    assumptions=ALL,
    project_extension=".dsj",
    modules=tuple(it.name for it in MODELS.values()),
)
