"""Writes a Bayesian network in the Bayesian Interchange Format (BIF). Every probability has all of its digits."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from urllib.parse import quote

from windbn.base.units import number_text
from windbn.network.tables import ConditionalTable

_IN_A_NAME = "A-Za-z0-9_"
_IN_A_STATE = "A-Za-z0-9_.-"
# pgmpy's reader finds these words inside names, and takes what follows them for numbers.
_KEYWORDS = re.compile(
    r"(table|default)(?=[-.0-9eE])|^(network|variable|probability|property|type|discrete|default|table)$"
)


def _identifiers(names: Iterable[str], allowed: str = _IN_A_NAME) -> dict[str, str]:
    """Return a BIF word for each name. Plain names stay as they are, and no two words differ only in case."""
    wanted = {name: _spelt(name, allowed) for name in names}
    words: dict[str, str] = {}
    taken: set[str] = set()
    plain_names_first = sorted(wanted, key=lambda name: wanted[name] != name)
    for name in plain_names_first:
        word, count = wanted[name], 1
        while word.lower() in taken:
            count += 1
            word = f"{wanted[name].rstrip('_')}_{count}"
        words[name] = word
        taken.add(word.lower())
    return words


def _spelt(name: str, allowed: str) -> str:
    """Return a name in the allowed characters, without its accents, and starting with a letter."""
    letters = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
    word = re.sub(f"[^{allowed}]+", "_", letters)
    word = _KEYWORDS.sub(lambda match: match[0].capitalize(), word)
    return word if re.match("_*[A-Za-z]", word) else f"n{word}"


def write(title: str, tables: Sequence[ConditionalTable]) -> tuple[dict[str, str], Iterator[str]]:
    """Return the name that each variable has in the file, and the file's lines."""
    names = _identifiers(table.name for table in tables)
    return names, _lines(title, tables, names)


def _lines(title: str, tables: Sequence[ConditionalTable], names: dict[str, str]) -> Iterator[str]:
    states = {}
    yield f"network {_identifiers([title])[title].upper()} {{\n}}\n"  # in lower case, pgmpy would find keywords in it
    for table in tables:
        spelt = _identifiers(table.states, _IN_A_STATE)
        states[table.name] = [spelt[state] for state in table.states]
        yield f"variable {names[table.name]} {{\n"
        yield f"    type discrete [ {len(table.states)} ] {{ {', '.join(states[table.name])} }};\n"
        if names[table.name] != table.name:
            yield f"    property original = {quote(table.name, safe='')} ;\n"
        yield "}\n"
    for table in tables:
        given = " | " + ", ".join(names[parent] for parent in table.parents) if table.parents else ""
        yield f"probability ( {names[table.name]}{given} ) {{\n"
        combinations = product(*(states[parent] for parent in table.parents))
        for parent_states, column in zip(combinations, table.columns(), strict=True):
            label = f"( {', '.join(parent_states)} )" if parent_states else "table"
            yield f"    {label} {', '.join(map(number_text, column))};\n"
        yield "}\n"
