"""The Bayesian Interchange Format. Every probability is written with all of its digits."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from urllib.parse import quote

from windbn.base.units import exact
from windbn.network.tables import Table

# pgmpy's reader finds these words inside names, and takes what follows them for numbers.
_KEYWORDS = re.compile(
    r"(table|default)(?=[-.0-9eE])|^(network|variable|probability|property|type|discrete|default|table)$"
)


def identifiers(names: Iterable[str], allowed: str = "A-Za-z0-9_") -> dict[str, str]:
    """A BIF name for each name. Plain names stay as they are, and no two differ only in case."""

    def spelt(name: str) -> str:
        letters = "".join(each for each in unicodedata.normalize("NFKD", name) if not unicodedata.combining(each))
        word = _KEYWORDS.sub(lambda match: match[0].capitalize(), re.sub(f"[^{allowed}]+", "_", letters))
        return word if re.match("_*[A-Za-z]", word) else f"n{word}"

    wanted = {name: spelt(name) for name in names}
    result: dict[str, str] = {}
    taken: set[str] = set()
    for name in sorted(wanted, key=lambda name: wanted[name] != name):
        word, count = wanted[name], 1
        while word.lower() in taken:
            count += 1
            word = f"{wanted[name].rstrip('_')}_{count}"
        result[name] = word
        taken.add(word.lower())
    return result


def write(title: str, tables: Sequence[Table]) -> tuple[dict[str, str], Iterator[str]]:
    """The name of each variable in the file, and the file's lines."""
    names = identifiers(table.name for table in tables)
    return names, _lines(title, tables, names)


def _lines(title: str, tables: Sequence[Table], names: dict[str, str]) -> Iterator[str]:
    states = {}
    yield f"network {identifiers([title])[title].upper()} {{\n}}\n"  # in lower case, pgmpy would find keywords in it
    for table in tables:
        spelt = identifiers(table.states, allowed="A-Za-z0-9_.-")
        states[table.name] = [spelt[state] for state in table.states]
        yield f"variable {names[table.name]} {{\n"
        yield f"    type discrete [ {len(table.states)} ] {{ {', '.join(states[table.name])} }};\n"
        if names[table.name] != table.name:
            yield f"    property original = {quote(table.name, safe='')} ;\n"
        yield "}\n"
    for table in tables:
        given = " | " + ", ".join(names[parent] for parent in table.parents) if table.parents else ""
        yield f"probability ( {names[table.name]}{given} ) {{\n"
        for parents, column in zip(product(*(states[each] for each in table.parents)), table.columns(), strict=True):
            label = f"( {', '.join(parents)} )" if parents else "table"
            yield f"    {label} {', '.join(map(exact, column))};\n"
        yield "}\n"
