"""A table's rows as wind, for ``fit wind`` and for a farm's weather.

``source`` is the way in. It tells a ``record`` of speeds from a table of ``frequencies``, and knows the files that have
a layout of their own: ``epw``, and the ``formats`` that are refused with advice. A record finds its speeds among the
``columns`` or as two ``components``, takes their ``units`` and ``times``, and warns of the ``unused`` columns.
"""
