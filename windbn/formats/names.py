"""Gives nodes names that another tool's format can hold."""

from collections.abc import Callable, Iterable

from windbn.base.checks import UniqueNames


def legal_names(names: Iterable[str], spelt: Callable[[str], str]) -> dict[str, str]:
    """Return for each name one that a format allows, and that no other has.

    ``spelt`` rewrites one name in the format's characters. A name that it leaves alone is never changed.

    >>> legal_names(["a b", "a_b"], lambda name: name.replace(" ", "_"))
    {'a b': 'a_b_', 'a_b': 'a_b'}
    """
    wanted = {name: spelt(name) for name in names}
    fresh = UniqueNames(name for name, word in wanted.items() if word == name)
    return {name: name if word == name else fresh(word) for name, word in wanted.items()}
