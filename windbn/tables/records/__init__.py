"""What a table's rows mean, for the kinds of record that several parts of windbn read.

``times`` reads durations and their units, and ``calendar`` keeps dates from being taken for durations. ``log`` reads a
dated log of failures. ``log_columns`` warns of the columns that a log leaves unused, and ``watched`` keeps its fleet
and its window under a choice of rows. ``wind`` reads records of wind speeds, and frequency tables.
"""
