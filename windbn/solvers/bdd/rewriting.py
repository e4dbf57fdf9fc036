"""Rewriting a formula into one that has more modules and smaller diagrams."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from windbn.solvers.bdd.formula import FALSE, Formula, Leaf, Variable, Vote, children

_WIDEST = 16  # an `or` of more independent inputs becomes nested modules, since some work grows as a module's square
_PASSES = 3


def simplified(formula: Formula, roots: Sequence[int]) -> tuple[Formula, list[int]]:
    """The same roots: nested gates of one kind joined, common inputs taken out, and constant companions set apart."""
    for _ in range(_PASSES):
        is_tree = max(_readers(formula, formula.beneath(roots), roots).values()) == 1
        formula, roots = _joined(formula, roots)
        if is_tree:
            return _grouped(formula, roots)
        formula, roots = _grouped(*_factored(formula, roots))
    return formula, list(roots)


def _readers(formula: Formula, order: list[int], roots: Sequence[int]) -> Counter[int]:
    return Counter([*(root >> 1 for root in roots), *(each for at in order for each in children(formula.nodes[at]))])


_Rewrite = Callable[[Formula, Vote, Callable[[int], int]], int]


def _rebuilt(formula: Formula, order: list[int], roots: Sequence[int], rewrite: _Rewrite) -> tuple[Formula, list[int]]:
    """A copy of the nodes in ``order``, in which ``rewrite`` makes each ``or``, given the copies of edges."""
    result, copies = Formula(), {0: FALSE}

    def copy(edge: int) -> int:
        return copies[edge >> 1] ^ (edge & 1)

    for number in order:
        match node := formula.nodes[number]:
            case Leaf():
                variable = formula.nodes[node.variable]
                assert isinstance(variable, Variable)
                copies[number] = result.leaf(variable, node.first)
            case Vote(votes=1):
                copies[number] = rewrite(result, node, copy)
            case Vote():
                copies[number] = result.at_least(node.votes, [copy(edge) for edge in node.edges])
    return result, [copy(root) for root in roots]


def _joined(formula: Formula, roots: Sequence[int]) -> tuple[Formula, list[int]]:
    nodes, order = formula.nodes, formula.beneath(roots)
    readers = _readers(formula, order, roots)
    inner = {
        edge: child.edges
        for number in order
        if isinstance(node := nodes[number], Vote) and node.votes == 1
        for edge in node.edges
        if not edge & 1 and readers[edge >> 1] == 1 and isinstance(child := nodes[edge >> 1], Vote) and child.votes == 1
    }

    def rewrite(result: Formula, gate: Vote, copy: Callable[[int], int]) -> int:
        edges, pending = [], list(reversed(gate.edges))
        while pending:
            if (edge := pending.pop()) in inner:
                pending += reversed(inner[edge])
            else:
                edges.append(copy(edge))
        return result.any(edges)

    return _rebuilt(formula, [number for number in order if 2 * number not in inner], roots, rewrite)


def _factored(formula: Formula, roots: Sequence[int]) -> tuple[Formula, list[int]]:
    """(a and x) or (a and y) becomes a and (x or y), where nothing else reads the two."""
    nodes, order = formula.nodes, formula.beneath(roots)
    readers = _readers(formula, order, roots)

    def rewrite(result: Formula, gate: Vote, copy: Callable[[int], int]) -> int:
        terms = {
            edge: dict.fromkeys(copy(each) ^ 1 for each in child.edges)
            for edge in gate.edges
            if edge & 1 and readers[edge >> 1] == 1 and isinstance(child := nodes[edge >> 1], Vote) and child.votes == 1
        }
        counts = Counter(factor for term in terms.values() for factor in term)
        groups: dict[int, list[int]] = defaultdict(list)
        for edge in gate.edges:
            groups[max(terms[edge], key=counts.__getitem__) if edge in terms else -edge].append(edge)

        def joined(group: list[int]) -> int:
            if len(group) == 1:
                return copy(group[0])
            common = dict.fromkeys(each for each in terms[group[0]] if all(each in terms[edge] for edge in group))
            rests = (result.all(each for each in terms[edge] if each not in common) for edge in group)
            return result.all([*common, result.any(rests)])

        return result.any(map(joined, groups.values()))

    return _rebuilt(formula, order, roots, rewrite)


def _grouped(formula: Formula, roots: Sequence[int]) -> tuple[Formula, list[int]]:
    nodes, order = formula.nodes, formula.beneath(roots)
    readers = _readers(formula, order, roots)
    gates: dict[int, list[int]] = defaultdict(list)
    plain: set[int] = set()  # nodes with a plain tree beneath them
    for number in order:
        node = nodes[number]
        if all(each in plain and readers[each] == 1 for each in children(node)):
            plain.add(number)
        for edge in node.edges if isinstance(node, Vote) and node.votes == 1 else ():
            gates[edge].append(number)
    numbers: dict[tuple[int, ...], int] = {}
    company = {
        edge: numbers.setdefault((edge >> 1 in plain, *above), len(numbers))
        for edge, above in gates.items()
        if len(above) == readers[edge >> 1] and (len(above) > 1 or edge >> 1 in plain)
    }

    def rewrite(result: Formula, gate: Vote, copy: Callable[[int], int]) -> int:
        groups: dict[int | tuple[int], list[int]] = defaultdict(list)
        for edge in gate.edges:
            groups[company.get(edge, (edge,))].append(edge)
        return result.any(_nested(result, [copy(edge) for edge in sorted(group)]) for group in groups.values())

    return _rebuilt(formula, order, roots, rewrite)


def _nested(formula: Formula, edges: list[int]) -> int:
    while len(edges) > _WIDEST:
        edges = [formula.any(edges[start : start + _WIDEST]) for start in range(0, len(edges), _WIDEST)]
    return formula.any(edges)
