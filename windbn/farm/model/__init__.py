"""What a model of a wind farm means.

A user writes a ``Farm`` (in ``farm``), which holds the keys just as they were given. ``plan.read_farm`` checks it and
returns a ``Plan``, which is what the simulator reads. A plan is made of the frozen records in ``sections`` and
``intensities``, and lists its kinds of job as ``tasks``.

Each key is declared once, as a field of its section, in the words of ``records``. The checks and the JSON Schema follow
from that declaration, and so do the dotted paths of a sweep, in ``paths``.
"""
