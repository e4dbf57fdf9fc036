"""A Galileo file as a fault tree, or as all of its problems with their lines."""

from dataclasses import replace

import networkx as nx

from windbn.base.checks import Problems
from windbn.base.errors import LimitError, ModelError, Problem, shown
from windbn.base.limits import check_nodes
from windbn.formats.galileo.attributes import read_event
from windbn.formats.galileo.spares import set_dormancy
from windbn.formats.galileo.statements import GATES, VOTE, Word, statements
from windbn.model.dynamic.declared import ORDER
from windbn.model.tree import TreeGraph
from windbn.model.validation import read_tree

_ACCEPTED = f"Accepted: {', '.join(GATES)}, fdep, a vote such as 2of3 or vot2, or attributes such as lambda=0.001."


def read(text: str, file: str) -> nx.DiGraph:
    """``file`` is its name in messages."""
    reader = _Reader()
    try:
        with reader.problems.within(()):
            reader.read(text)
    except LimitError as error:
        raise LimitError(f"{file}: {error}") from None
    if found := dict.fromkeys(reader.located(each, file) for each in reader.problems.found):
        raise ModelError(sorted(found, key=lambda each: each.line or 0))
    return reader.graph


class _Reader:
    """What is wrong becomes an event that never fails, so that the rest of the tree can still be checked."""

    def __init__(self) -> None:
        self.graph, self.problems = TreeGraph(), Problems()
        self.definitions: dict[str, list[Word]] = {}
        self.tops: list[list[Word]] = []
        self.kinds: dict[str, str] = {}
        self.dorm: dict[str, float] = {}

    def read(self, text: str) -> None:
        for statement in statements(text, self.problems):
            self._sort(statement)
        check_nodes(len(self.definitions))
        self.graph.add_nodes_from(name for name in self.definitions if not self._is_fdep(name))
        for name, *words in self.definitions.values():
            if self._is_fdep(name.text):
                self._fdep(name, words[1:])
            elif words and words[0].value is not None and not words[0].is_gate:
                law, dorm = read_event(name, words, self.problems)
                self.graph.add_node(name.text, **law)
                self.dorm |= {} if dorm is None else {name.text: dorm}
            elif not (words and self._gate(name, words[0], words[1:])):
                self.graph.add_node(name.text, probability=0.0)
        self.graph.graph["top"] = self._top() or next(iter(self.graph), None)
        if self.graph:
            if notes := set_dormancy(self.graph, read_tree(self.graph), self.kinds, self.dorm, self.problems):
                self.graph.graph["notes"] = notes
            if not self.problems.found and "spare" in map(GATES.get, self.kinds.values()):
                read_tree(self.graph)  # dormancy adds to the wiring, which has a limit

    def located(self, problem: Problem, file: str) -> Problem:
        """The keys of our own format are left out of its place."""
        statement = self.definitions.get(str(problem.place[1])) if problem.place[1:] else None
        line = problem.line or (statement[0].line if statement else 1)
        return replace(problem, place=problem.place[:2], file=file, line=line)

    def _refuse(self, word: Word, message: str, *place: str) -> None:
        self.problems.found.append(word.problem(message, *place))

    def _sort(self, statement: list[Word]) -> None:
        first, *rest = statement
        if first.keyword == "toplevel":
            self.tops.append(statement)
        elif first.keyword == "param" and len(rest) == 1 and rest[0].value is None:
            self._refuse(first, "'param' is not supported. Give each attribute a number.")
        elif not first.text.strip():
            self._refuse(first, "a name cannot be empty.")
        elif earlier := self.definitions.get(first.text):
            self._refuse(first, f"is defined twice, first on line {earlier[0].line}.", "nodes", first.text)
        else:
            self.definitions[first.text] = statement
            if not rest:
                self._refuse(first, f"needs a gate's kind or an event's attributes. {_ACCEPTED}", "nodes", first.text)

    def _is_fdep(self, name: str) -> bool:
        return any(each.keyword == "fdep" and each.value is None for each in self.definitions.get(name, [])[1:2])

    def _node(self, word: Word, role: str, *place: str) -> str | None:
        """The gate or event that a word names."""
        if word.value is not None:
            self._refuse(word, f"the attribute {shown(word.text)} is not supported here, where names belong.", *place)
        elif word.text not in self.definitions:
            self.problems.unknown(place, role, word.text, self.definitions)
            self.problems.found[-1] = replace(self.problems.found[-1], line=word.line)
        elif self._is_fdep(word.text):
            self._refuse(word, f"{shown(word.text)} is an fdep, which never fails, so it cannot be the {role}.", *place)
        else:
            return word.text
        return None

    def _top(self) -> str | None:
        if not self.tops:
            self.problems.add((), "'toplevel' is missing. It names the system's node, as in toplevel \"system\";")
            return None
        (keyword, *names), *others = self.tops
        for other in others:
            self._refuse(other[0], f"'toplevel' is given twice, first on line {keyword.line}.")
        if len(names) != 1:
            self._refuse(keyword, f"'toplevel' takes one name and then a semicolon, not {len(names)} words.")
        return self._node(names[0], "top") if names else None

    def _gate(self, name: Word, kind: Word, listed: list[Word]) -> bool:
        """Whether the gate could be added."""
        place, vote = ("gates", name.text), VOTE.fullmatch(kind.keyword)
        if kind.value is not None or not (vote or kind.keyword in GATES):
            what = "is a name in quotes, where the gate's kind belongs" if kind.is_quoted else "is not supported"
            self._refuse(kind, f"{shown(kind.text)} {what}. {_ACCEPTED}", *place)
            return False
        words = [each for each in listed if not self._is_fdep(each.text) or each.value is not None]
        if not words:
            self._refuse(name, "has no inputs" + ", since an fdep is not one" * bool(listed) + ".", *place)
        elif vote and vote["all"] and int(vote["all"]) not in (len(words), len(listed)):
            fdeps = f", or {len(listed)} with its fdeps" * (len(listed) > len(words))
            self._refuse(kind, f"is a {kind.text}, but its inputs number {len(words)}{fdeps}.", *place)
        inputs: dict[str, None] = {}
        for word in words:
            if word.text in inputs:
                self._refuse(word, f"{shown(word.text)} is listed twice.", *place)
            elif self._node(word, "input", *place):
                inputs[word.text] = None
        if not inputs:
            return False
        self.kinds[name.text] = kind.keyword
        if vote:
            votes = int(vote["at_least"] or vote["some"])
            is_spoilt = len(inputs) < votes <= len(words)  # by an input that has been reported
            self.graph.add_node(name.text, gate="atleast", k=len(inputs) if is_spoilt else votes)
        else:
            self.graph.add_node(name.text, gate=GATES[kind.keyword])
        is_ordered = GATES.get(kind.keyword) in ("pand", "spare")
        self.graph.add_edges_from(
            (each, name.text, {ORDER: at} if is_ordered else {}) for at, each in enumerate(inputs, start=1)
        )
        return True

    def _fdep(self, name: Word, words: list[Word]) -> None:
        place = ("gates", name.text)
        if len(words) < 2:
            self._refuse(name, "an fdep needs a trigger, and then the nodes that fail with it.", *place)
            return
        trigger, dependents = self._node(words[0], "trigger", *place), []
        for word in words[1:]:
            if word.text == trigger:
                self._refuse(word, f"{shown(trigger)} cannot trigger itself.", *place)
            elif self._node(word, "dependent", *place):
                dependents.append(word.text)
        if trigger and dependents:
            node = self.graph.nodes[trigger]
            node["triggers"] = list(dict.fromkeys([*node.get("triggers", ()), *dependents]))
