"""From a table of failures to a ``History``.

``reading`` finds the columns and tells which layout they make. ``counts``, ``failure_times`` and ``windstats`` read the
layouts, and ``selection`` holds what they all take and give.
"""
