"""A Galileo file's text as statements, each a list of words with their lines."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from windbn.base.checks import Problems
from windbn.base.errors import Problem, shown

GATES = {"and": "and", "or": "or", "pand": "pand", "csp": "spare", "wsp": "spare", "hsp": "spare"}
VOTE = re.compile("vot(?P<at_least>[0-9]{1,9})|(?P<some>[0-9]{1,9})of(?P<all>[0-9]{1,9})")

_OTHER_GATES = ("fdep", "seq", "por", "pdep", "mutex")
_TOKEN = re.compile(
    r"""(?P<space> \s+ | //[^\n]* | /\*.*?\*/ ) | (?P<open_comment> /\*.* )
    | "(?P<quoted> [^"\n]* )" | (?P<open_quote> "[^\n;]* )
    | (?P<sign> [;=] ) | (?P<bare> (?: [^\s;="/] | /(?![/*]) )+ )""",
    re.VERBOSE | re.DOTALL,
)
_TOP = re.compile(r'(?:^|;|\*/)[ \t]*toplevel(?:"|\s+[^\s:])', re.IGNORECASE | re.MULTILINE)
_OURS = re.compile(r"""^[ \t{]*(["']?)windbn\1[ \t]*:""", re.MULTILINE)


@dataclass(frozen=True)
class Word:
    """A name or a keyword, or with a ``value`` an attribute."""

    text: str
    line: int
    is_quoted: bool = False
    value: str | None = None

    @property
    def keyword(self) -> str:
        """What it says if it is no name."""
        return "" if self.is_quoted else self.text.lower()

    @property
    def is_gate(self) -> bool:
        return self.keyword in (*GATES, *_OTHER_GATES) or bool(VOTE.fullmatch(self.keyword))

    def problem(self, message: str, *place: str) -> Problem:
        return Problem(place, message, line=self.line)


def is_galileo(text: str, suffix: str) -> bool:
    """Whether a text that is not XML is meant as Galileo, and not as a model file of our own."""
    return bool(suffix == "dft" or _TOP.search(text)) and not _OURS.search(text)


def statements(text: str, problems: Problems) -> list[list[Word]]:
    """Where a semicolon is missing, the statements are parted all the same, so that no other problem follows."""
    *closed, rest = _runs(text, problems)
    defined = {run[0].text for run in (*closed, rest) if run}
    found = []
    for run in filter(None, (*closed, rest)):
        parts = list(_parted(run, defined))
        for part in parts if run is rest else parts[:-1]:
            message = f"a semicolon is missing at the end of the statement that starts with {shown(part[0].text)}."
            problems.found.append(part[-1].problem(message))
        found += parts
    return found


def _runs(text: str, problems: Problems) -> list[list[Word]]:
    """The words before, between and after the semicolons."""
    runs: list[list[Word]] = [[]]
    line, wants_value = 1, False
    for match in _TOKEN.finditer(text):
        kind, run = match.lastgroup or "", runs[-1]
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
    start = 0
    for at, (word, after) in enumerate(pairwise(run)):
        defines = after.value is not None or (after.is_gate and after.text not in defined)
        if at > start + 1 and word.value is None and (defines or word.keyword == "toplevel"):
            yield run[start:at]
            start = at
    yield run[start:]
