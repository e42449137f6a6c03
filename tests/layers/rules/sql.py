"""In the service, only `store/` knows SQL."""

import re
import textwrap
from collections.abc import Iterator

from ..finding import Finding
from ..rust.imports import Import
from ..rust.model import Module, is_within

STORE = ("store",)

# A name, or a format string's place for one.
NAME = r"""[\w.{}"]+"""
COLUMN = rf"(?:\*|{NAME}\*?(?:\(.*\))?)(?: AS \w+)?"
CLAUSE = r"(?:WHERE|JOIN|LEFT|INNER|ORDER BY|GROUP BY|LIMIT|UNION|USING|RETURNING|FOR UPDATE)\b"
OBJECT = "(?:TABLE|INDEX|VIEW|SCHEMA|SEQUENCE|FUNCTION|TRIGGER|TYPE|DATABASE|EXTENSION)"
END = r" ?(?:;|$)"
TABLE = rf"{NAME}(?:{END}|(?: AS)?(?: \w+)? {CLAUSE})"

# These shapes are SQL in lower case too. Each needs more than its first word, with which prose may start.
IN_EITHER_CASE = [
    rf"SELECT (?:DISTINCT )?{COLUMN}(?:, ?{COLUMN})* FROM {TABLE}",
    rf"SELECT (?:\d+{END}|\$\d|\*|\w+\()",
    rf"INSERT INTO {NAME} ?(?:\(|VALUES\b|SELECT\b|DEFAULT VALUES\b)",
    rf"UPDATE {NAME}(?: AS)?(?: \w+)? SET {NAME} ?=",
    rf"DELETE FROM {TABLE}",
    r"WITH (?:RECURSIVE )?\w+(?: ?\(.*\))? AS (?:(?:NOT )?MATERIALIZED )?\(",
    rf"CREATE TABLE (?:IF NOT EXISTS )?{NAME} ?\(",
    rf"ALTER TABLE {NAME} (?:ADD|DROP|ALTER|RENAME)\b",
    rf"DROP TABLE (?:IF EXISTS )?{NAME}{END}",
]
# In capitals less is needed, so the first piece of a statement that is put together is found too.
IN_CAPITALS = [
    rf"SELECT (?:.*\bFROM\b|DISTINCT\b|EXISTS\b|CASE\b|[('$]|{NAME}(?:,|$| AS\b))",
    r"(?:INSERT INTO|MERGE INTO|DELETE FROM|LOCK TABLE)\b",
    rf"UPDATE {NAME}(?: AS)?(?: \w+)? SET\b",
    rf"(?:CREATE|ALTER|DROP) (?:[A-Z]+ )*{OBJECT}\b",
    r"(?:TRUNCATE|VACUUM|ANALYZE|LISTEN|NOTIFY|SAVEPOINT|SHOW) (?:TABLE )?[a-z_{}]+(?:[,;]|$)",
    rf"SET (?:TRANSACTION\b|(?:LOCAL |SESSION )?{NAME} ?(?:=|TO\b))",
    rf"COPY {NAME}(?: ?\(.*\))? (?:FROM|TO)\b",
    rf"(?:BEGIN|COMMIT|ROLLBACK)(?:{END}| (?:TRANSACTION|ISOLATION|READ|TO)\b)",
]
CAPITALS = re.compile("|".join(IN_EITHER_CASE + IN_CAPITALS))
LOWER_CASE = re.compile("|".join(IN_EITHER_CASE), re.IGNORECASE)
COMMENT = re.compile(r"^\s*--.*$|/\*.*?\*/", re.MULTILINE)


def check(modules: list[Module], imports: list[Import]) -> Iterator[Finding]:
    for one in imports:
        if "sqlx" in one.crates and not is_within(one.source, STORE):
            yield Finding(one.place, "sql", f"only `store` may use the crate `sqlx`: {one.written}")

    for module in modules:
        for string in module.strings:
            if not is_within(module.path, STORE) and is_statement(string.text):
                yield Finding(string.place, "sql", f"only `store` may hold SQL: {textwrap.shorten(string.text, 60)}")


def is_statement(text: str) -> bool:
    text = " ".join(COMMENT.sub(" ", text).split()).lstrip("( ")
    # A capital and then small letters start a sentence.
    pattern = LOWER_CASE if text[:1].islower() else CAPITALS
    return bool(pattern.match(text))
