from textwrap import dedent

import pytest

from tests.bench import Bench


class BoardBench(Bench):
    def after(self, main, declarations="", scenario=None, **options):
        """The points, once a main thread of these statements has run. An unchanged one is 0."""
        source = f"{dedent(declarations)}\nthread main(const)\n{dedent(main)}\nendthread\n"
        result = self.run(source, scenario, **options)
        assert result.died is None
        return _Points(result.points)

    def changes(self, point, text, scenario=None, **options):
        trace = self.run(text, scenario, **options).trace
        return [(it["t"], it["value"]) for it in trace if it.get("point") == point]

    def sent(self, text, scenario=None, **options):
        return [(it["t"], it["data"]) for it in self.records("send", text, scenario, **options)]


class _Points(dict):
    def __missing__(self, _):
        return 0


@pytest.fixture
def bench(tmp_path):
    return BoardBench(tmp_path, "program.dsi")
