"""Reads a Galileo file as a fault tree, or reports all of its problems with their lines."""

from dataclasses import replace

import networkx as nx

from windbn.base.checks import Problems
from windbn.base.errors import LimitError, ModelError, Problem, shown
from windbn.base.limits import check_nodes
from windbn.formats.galileo.attributes import read_event
from windbn.formats.galileo.spares import set_dormancy
from windbn.formats.galileo.statements import GATES, VOTE, Word, statements
from windbn.model.gates import KINDS, ORDER
from windbn.model.tree import TreeGraph
from windbn.model.validation import read_tree

_ACCEPTED = f"Accepted: {', '.join(GATES)}, fdep, a vote such as 2of3 or vot2, or attributes such as lambda=0.001."


def read(text: str, file: str) -> nx.DiGraph:
    """Return the fault tree in a Galileo text, which messages call ``file``.

    Raises:
        ModelError: With all of the problems, in the order of their lines.
        LimitError: If the tree is too large.
    """
    reader = _Reader()
    try:
        with reader.problems.within(()):
            reader.read(text)
    except LimitError as error:
        raise LimitError(f"{file}: {error}") from None
    if reader.problems.found:
        distinct = dict.fromkeys(reader.located(problem, file) for problem in reader.problems.found)
        raise ModelError(sorted(distinct, key=lambda problem: problem.line or 0))
    return reader.graph


class _Reader:
    """Builds the graph. A node that is wrong becomes an event that never fails, so that the rest can still be checked.

    Attributes:
        definitions: The statement that defines each name.
        tops: The ``toplevel`` statements, of which there should be one.
        keywords: The keyword of each gate that has been added.
        dorm: The ``dorm`` of each event that has one.
    """

    def __init__(self) -> None:
        self.graph = TreeGraph()
        self.graph.is_unitless = True
        self.problems = Problems()
        self.definitions: dict[str, list[Word]] = {}
        self.tops: list[list[Word]] = []
        self.keywords: dict[str, str] = {}
        self.dorm: dict[str, float] = {}

    def read(self, text: str) -> None:
        # A name may be used before it is defined, so all statements are collected first.
        for statement in statements(text, self.problems):
            self._collect(statement)
        check_nodes(len(self.definitions))
        self.graph.add_nodes_from(name for name in self.definitions if not self._is_fdep(name))
        for name, *words in self.definitions.values():
            self._define(name, words)
        self.graph.graph["top"] = self._top() or next(iter(self.graph), None)
        if not self.graph:
            return
        notes = set_dormancy(self.graph, read_tree(self.graph), self.keywords, self.dorm, self.problems)
        if notes:
            self.graph.graph["notes"] = notes
        has_spares = any(GATES.get(keyword) == "spare" for keyword in self.keywords.values())
        if has_spares and not self.problems.found:
            read_tree(self.graph)  # dormancy adds to the wiring, which has a limit

    def located(self, problem: Problem, file: str) -> Problem:
        """Return a problem with its file and line. Its place ends at the node, since further keys are windbn's own."""
        place = problem.place[:2]
        statement = self.definitions.get(str(place[1])) if len(place) == 2 else None
        first_line = statement[0].line if statement else 1
        return replace(problem, place=place, file=file, line=problem.line or first_line)

    def _refuse(self, word: Word, message: str, *place: str) -> None:
        self.problems.found.append(word.problem(message, *place))

    def _collect(self, statement: list[Word]) -> None:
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

    def _define(self, name: Word, words: list[Word]) -> None:
        """Add what the words after a name define: a functional dependency, an event or a gate."""
        if self._is_fdep(name.text):
            self._add_fdep(name, words[1:])
        elif words and words[0].value is not None and not words[0].is_gate:
            event = read_event(name, words, self.problems)
            self.graph.add_node(name.text, **event.attributes)
            if event.dorm is not None:
                self.dorm[name.text] = event.dorm
        elif words and (inputs := self._gate_inputs(name, words[0], words[1:])):
            self._add_gate(name.text, words[0], inputs, words[1:])
        else:
            self.graph.add_node(name.text, probability=0.0)

    def _is_fdep(self, name: str) -> bool:
        """Return whether a name is that of a functional dependency, which is no node here, but a node's triggers."""
        statement = self.definitions.get(name, [])
        return len(statement) > 1 and statement[1].keyword == "fdep" and statement[1].value is None

    def _node(self, word: Word, role: str, *place: str) -> str | None:
        """Return the gate or event that a word names. If it names none, record a problem and return None."""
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

    def _without_fdeps(self, listed: list[Word]) -> list[Word]:
        """Files list an fdep under a gate only to tie it to the tree. It never fails, so it is no input."""
        return [word for word in listed if word.value is not None or not self._is_fdep(word.text)]

    def _gate_inputs(self, name: Word, kind: Word, listed: list[Word]) -> list[str]:
        """Check a gate's statement, and return those of its inputs that are valid."""
        place = ("gates", name.text)
        vote = VOTE.fullmatch(kind.keyword)
        if kind.value is not None or not (vote or kind.keyword in GATES):
            what = "is a name in quotes, where the gate's kind belongs" if kind.is_quoted else "is not supported"
            self._refuse(kind, f"{shown(kind.text)} {what}. {_ACCEPTED}", *place)
            return []
        words = self._without_fdeps(listed)
        if not words:
            self._refuse(name, "has no inputs, since an fdep is not one." if listed else "has no inputs.", *place)
        elif vote and vote["all"] and int(vote["all"]) not in (len(words), len(listed)):
            with_fdeps = f", or {len(listed)} with its fdeps" if len(listed) > len(words) else ""
            self._refuse(kind, f"is a {kind.text}, but its inputs number {len(words)}{with_fdeps}.", *place)
        inputs: dict[str, None] = {}
        for word in words:
            if word.text in inputs:
                self._refuse(word, f"{shown(word.text)} is listed twice.", *place)
            elif self._node(word, "input", *place):
                inputs[word.text] = None
        return list(inputs)

    def _add_gate(self, name: str, kind: Word, inputs: list[str], listed: list[Word]) -> None:
        self.keywords[name] = kind.keyword
        if vote := VOTE.fullmatch(kind.keyword):
            votes = int(vote["at_least"] or vote["some"])
            if len(inputs) < votes <= len(self._without_fdeps(listed)):
                votes = len(inputs)  # too large only because wrong inputs were left out, which has been reported
            self.graph.add_node(name, gate="atleast", k=votes)
        else:
            self.graph.add_node(name, gate=GATES[kind.keyword])
        if KINDS[self.graph.nodes[name]["gate"]].is_dynamic:
            self.graph.add_edges_from((source, name, {ORDER: rank}) for rank, source in enumerate(inputs, start=1))
        else:
            self.graph.add_edges_from((source, name) for source in inputs)

    def _add_fdep(self, name: Word, words: list[Word]) -> None:
        """Add a functional dependency, as the ``triggers`` of the node that it names first."""
        place = ("gates", name.text)
        if len(words) < 2:
            self._refuse(name, "an fdep needs a trigger, and then the nodes that fail with it.", *place)
            return
        trigger = self._node(words[0], "trigger", *place)
        dependents = []
        for word in words[1:]:
            if word.text == trigger:
                self._refuse(word, f"{shown(trigger)} cannot trigger itself.", *place)
            elif self._node(word, "dependent", *place):
                dependents.append(word.text)
        if trigger and dependents:
            node = self.graph.nodes[trigger]
            node["triggers"] = list(dict.fromkeys([*node.get("triggers", ()), *dependents]))
