"""From a table to each component's ``Lives``.

``reading`` finds the columns and tells which layout they make. ``layouts`` reads the rows of each layout, and
``outcomes`` reads the words for a failure and a survivor.
"""
