"""Splits a Galileo file's text into statements, each a list of words with their lines."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from windbn.base.checks import Problems
from windbn.base.errors import Problem, shown

GATES = {"and": "and", "or": "or", "pand": "pand", "csp": "spare", "wsp": "spare", "hsp": "spare"}
"""For each keyword, the kind of gate that it is here."""
VOTE = re.compile("vot(?P<at_least>[0-9]{1,9})|(?P<some>[0-9]{1,9})of(?P<all>[0-9]{1,9})")
"""The keyword of a voting gate, such as vot2 or 2of3."""

_OTHER_GATES = ("fdep", "seq", "por", "pdep", "mutex")
"""The format's further keywords. They show where a statement starts, whether or not they are supported."""
_TOKEN = re.compile(
    r"""(?P<space> \s+ | //[^\n]* | /\*.*?\*/ ) | (?P<open_comment> /\*.* )
    | "(?P<quoted> [^"\n]* )" | (?P<open_quote> "[^\n;]* )
    | (?P<sign> [;=] ) | (?P<bare> (?: [^\s;="/] | /(?![/*]) )+ )""",
    re.VERBOSE | re.DOTALL,
)
_TOPLEVEL = re.compile(r'(?:^|;|\*/)[ \t]*toplevel(?:"|\s+[^\s:])', re.IGNORECASE | re.MULTILINE)
_OWN_HEADER = re.compile(r"""^[ \t{]*(["']?)windbn\1[ \t]*:""", re.MULTILINE)


@dataclass(frozen=True)
class Word:
    """A name, a keyword or an attribute.

    Attributes:
        text: The word, without its quotes.
        line: The line that it is on.
        is_quoted: Whether it stands in quotes, as only a name may.
        value: What follows its ``=``, if it is an attribute.
    """

    text: str
    line: int
    is_quoted: bool = False
    value: str | None = None

    @property
    def keyword(self) -> str:
        """The word in lower case, or nothing if it is in quotes."""
        return "" if self.is_quoted else self.text.lower()

    @property
    def is_gate(self) -> bool:
        """Whether it is the keyword of some kind of gate."""
        return self.keyword in (*GATES, *_OTHER_GATES) or bool(VOTE.fullmatch(self.keyword))

    def problem(self, message: str, *place: str) -> Problem:
        """Return a problem on this word's line."""
        return Problem(place, message, line=self.line)


def is_galileo(text: str, suffix: str) -> bool:
    """Return whether a text that is not XML is meant as Galileo, and not as a model file of our own."""
    return bool(suffix == "dft" or _TOPLEVEL.search(text)) and not _OWN_HEADER.search(text)


def statements(text: str, problems: Problems) -> list[list[Word]]:
    """Return the statements in a text.

    Where a semicolon is missing, that is a problem. The statements are parted all the same, so that no other follows.
    """
    runs = _runs(text, problems)
    defined = {run[0].text for run in runs if run}
    found = []
    for run in runs:
        if not run:
            continue
        parts = list(_parted(run, defined))
        unended = parts if run is runs[-1] else parts[:-1]
        for part in unended:
            message = f"a semicolon is missing at the end of the statement that starts with {shown(part[0].text)}."
            problems.found.append(part[-1].problem(message))
        found += parts
    return found


def _runs(text: str, problems: Problems) -> list[list[Word]]:
    """Return the runs of words before, between and after the semicolons."""
    runs: list[list[Word]] = [[]]
    line, wants_value = 1, False
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        run = runs[-1]
        word = Word(match[kind], line, is_quoted=kind != "bare")
        line += match[0].count("\n")
        if kind == "space":
            continue
        if kind == "open_comment":
            problems.found.append(word.problem("the comment that starts here has no */ to close it."))
        elif match[0] == ";":
            runs.append([])
        elif match[0] == "=" and len(run) > 1 and run[-1].value is None:
            run[-1] = replace(run[-1], value="")
        elif match[0] == "=":
            problems.found.append(word.problem("'=' belongs in an event's attribute, as in \"pump\" lambda=0.001;"))
        elif wants_value:
            run[-1] = replace(run[-1], value=match[0])
        elif kind == "open_quote":
            problems.found.append(word.problem(f"the quote in {shown(word.text)} is not closed on its line."))
            run.append(replace(word, text=word.text[1:]))
        else:
            run.append(word)
        wants_value = match[0] == "=" and len(run) > 1 and run[-1].value == ""
    return runs


def _parted(run: list[Word], defined: Container[str]) -> Iterator[list[Word]]:
    """Yield the statements in a run of words. A new one starts at ``toplevel``, or at a name that is being defined."""
    start = 0
    for at, (word, following) in enumerate(pairwise(run)):
        is_being_defined = following.value is not None or (following.is_gate and following.text not in defined)
        starts_statement = word.value is None and (is_being_defined or word.keyword == "toplevel")
        if starts_statement and at > start + 1:  # a statement has at least two words
            yield run[start:at]
            start = at
    yield run[start:]
