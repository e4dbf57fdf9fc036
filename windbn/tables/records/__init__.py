"""What a table's rows mean, for the kinds of record that several parts of windbn read.

``times`` reads durations and their units, and ``calendar`` keeps dates from being taken for durations. ``log`` reads a
dated log of failures. ``wind_source`` tells a record of wind speeds, which ``wind`` reads, from a table of
``frequencies``.
"""
