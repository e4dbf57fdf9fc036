"""Writes a Bayesian network as XMLBIF 0.3. Names stay as they are, and every probability has all of its digits."""

import re
from collections.abc import Iterable, Iterator, Sequence
from xml.sax.saxutils import escape

from windbn.base.units import number_text
from windbn.formats.names import legal_names
from windbn.network.tables import ConditionalTable

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
"""The characters that XML cannot hold, even as escapes."""

_ESCAPES = {"\r": "&#13;"}  # a parser would read a bare carriage return as a line feed


def write(title: str, tables: Sequence[ConditionalTable]) -> tuple[dict[str, str], Iterator[str]]:
    """Return the name that each variable has in the file, and the file's lines."""
    names = _legal([table.name for table in tables])
    return names, _lines(title, tables, names)


def _legal(names: Sequence[str]) -> dict[str, str]:
    return legal_names(names, lambda name: NOT_IN_XML.sub("_", name))


def _elements(tag: str, texts: Iterable[str]) -> Iterator[str]:
    return (f"  <{tag}>{escape(text, _ESCAPES)}</{tag}>\n" for text in texts)


def _lines(title: str, tables: Sequence[ConditionalTable], names: dict[str, str]) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<BIF VERSION="0.3">\n<NETWORK>\n'
    yield from _elements("NAME", _legal([title]).values())
    for table in tables:
        yield '<VARIABLE TYPE="nature">\n'
        yield from _elements("NAME", [names[table.name]])
        yield from _elements("OUTCOME", _legal(table.states).values())
        yield "</VARIABLE>\n"
    for table in tables:
        yield "<DEFINITION>\n"
        yield from _elements("FOR", [names[table.name]])
        yield from _elements("GIVEN", (names[parent] for parent in table.parents))
        yield "  <TABLE>\n"
        yield from (f"{' '.join(map(number_text, column))}\n" for column in table.columns())
        yield "  </TABLE>\n</DEFINITION>\n"
    yield "</NETWORK>\n</BIF>\n"
