"""The work of an export depends on what it holds, and not on the length of the history."""

import sqlite3
from contextlib import closing

import pytest

from runtime_lib.ewon import Ewon
from runtime_lib.ewon.exports.descriptor import Descriptor
from runtime_lib.ewon.history.archive import GOOD, MarkKey
from runtime_lib.kernel.log_time import to_milliseconds

TAGS = '"Id";"Name";"LogEnabled"\n1;"Often";1\n2;"Once";1\n3;"Never";1\n'


def export_and_steps(folder, monkeypatch, length, descriptor):
    """The export's rows, and the instructions that SQLite has run for it."""
    steps, connect = [], sqlite3.connect

    def counting(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_progress_handler(lambda: steps.append(1), 1)
        return connection

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", counting)
        with closing(Ewon(folder=folder)) as ewon:
            now = to_milliseconds(ewon.kernel.date_time())
            often = [(now - 1000 * age, 0, 1, float(age), 0, GOOD) for age in range(length, 0, -1)]
            ewon.archive.add_samples([[(now - 10**9, 0, 2, 7.0, 1, GOOD), *often]])
            marks, key = ewon.exporter.marks, MarkKey("samples", "HL ")
            marks.move(key, marks.position(key, length - 1))
            steps.clear()
            text = ewon.exporter.export(Descriptor.parse(descriptor)).decode()
            return [line.split(";")[2:] for line in text.splitlines()[1:]], len(steps)


@pytest.mark.parametrize("descriptor", ["$dtHT$ftT$st_s2$et_s0", "$dtHT$ftT$stL$et_s0"])
def test_a_table_finds_its_starting_values_without_reading_the_history(
    bench, monkeypatch, descriptor
):
    bench.write(TAGS, "var_lst.txt")
    short, long = (export_and_steps(bench.folder, monkeypatch, n, descriptor) for n in (50, 5000))
    assert short[0] == long[0] == [["2", "7", "Undef"], ["1", "7", "Undef"]]
    assert 0 < long[1] <= short[1] + 10
