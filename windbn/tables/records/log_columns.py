"""The check that a log's rows are all failures, and that no unused column names their turbines or components."""

from collections.abc import Iterable, Mapping, Sequence

from windbn.tables.table import Column, Table
from windbn.tables.unused import Account, Content, Use, account_for


def account_for_log(
    table: Table, found: Mapping[str, Column], uses: Sequence[Use] = (), *, explained: Iterable[Column] = ()
) -> Account:
    """Return what ``account_for`` does, for a table in which every row was counted as a failure.

    Args:
        table: The table, after the fit has read it.
        found: The columns that the fit read, by role.
        uses: Further ways in which a column could change this fit.
        explained: Unused columns that need no warning.
    """
    own = [Use(Content.WORDS, "a status or a kind of job")]
    if "system" not in found:
        own.append(Use(Content.NAMES, "the turbines", "system"))
    if "component" not in found:
        own.append(Use(Content.WORDS, "the components", "component"))
    return account_for(table, found.values(), [*own, *uses], explained=explained)
