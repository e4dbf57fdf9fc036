"""The Galileo format for dynamic fault trees.

A file is a list of statements, each ended by a semicolon::

    toplevel "pumps";
    "pumps" wsp "main" "standby";
    "main" lambda=0.001;
    "standby" lambda=0.001 dorm=0.5;

``statements`` splits the text, and ``reader`` builds the graph, with ``attributes`` for events and ``spares`` for
dormancy.
"""
