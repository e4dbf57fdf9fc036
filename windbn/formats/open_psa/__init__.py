"""The Open-PSA Model Exchange Format, which is XML.

To read a model, ``document`` parses its files, ``definitions`` finds what they define, ``formulas`` and ``quantities``
turn gates and expressions into nodes, and ``reader`` puts the graph together. To write one, ``flattening`` removes what
the format cannot hold, and ``writer`` makes the XML.
"""
