"""The tables of history.sqlite, and the upgrades of its earlier formats."""

from runtime_lib.kernel.log_database import Schema

# They find a tag's latest sample before a time, and before a row.
_INDEXES_BY_TAG = """
    CREATE INDEX samples_of_tag_by_time ON samples (tag, time, count);
    CREATE INDEX samples_of_tag_by_row ON samples (tag)
"""
# A column without a type keeps integers, reals and text apart.
_TABLES = f"""
    CREATE TABLE samples (time INTEGER, count INTEGER, tag INTEGER, value, is_first, quality);
    CREATE UNIQUE INDEX samples_in_order ON samples (time, count, tag);
    {_INDEXES_BY_TAG};
    CREATE TABLE recent (tag INTEGER, time INTEGER, value);
    CREATE INDEX recent_of_tag ON recent (tag, time);
    CREATE TABLE events (time INTEGER, text TEXT, code INTEGER);
    CREATE TABLE alarms (
        time INTEGER, tag TEXT, status TEXT, user TEXT, description TEXT, level TEXT
    );
    CREATE TABLE tags (id INTEGER PRIMARY KEY, name TEXT)
"""
_UPGRADES = {1: "ALTER TABLE alarms ADD COLUMN level TEXT DEFAULT ''", 2: _INDEXES_BY_TAG}

SCHEMA = Schema(_TABLES, 3, _UPGRADES)
