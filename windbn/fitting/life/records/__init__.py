"""From a table to each component's ``Lives``.

``reading`` is the entrance. It has ``columns`` find the column of each role, with the help of ``headings`` and
``claims``, and tells which layout they make. Each layout has a module that reads its rows:

- ``ages``: a row is a part, with its age at failure or when it was last seen, or the ages between which it failed.
- ``lists``: the ages of the failures and those of the survivors stand side by side.
- ``counts``: a row is an age, with the numbers of parts that failed, survived, were at risk or were inspected.
- ``dates``: a row is a part, with the dates of its installation and of its failure or removal.
- ``log``: a row is a failure on a date. The survivors follow from the window and the fleet.

``outcomes``, ``spellings`` and ``marks`` tell failures from survivors, ``modes`` finds competing failure modes, and
``gathering`` sorts the rows into lives. ``stops`` tells lives from repairs, and ``doubts`` and
``special_doubts`` warn of the columns that are left over.
"""
