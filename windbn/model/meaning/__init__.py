"""Notes on a valid model that is probably not what its author meant.

``validate`` and every study of a fault tree describe their question as a ``scope.Scope``, and hand it to
``table.meaning_notes``. Each kind of note is one function from a scope to a note or None, and one row of
``table.KINDS``. The functions are in ``same_parts``, ``like_parts``, ``ageing``, ``repairs`` and ``ties``.

These notes belong to a question and not to the model, so they are never saved. docs/reference/warnings.md lists them.
"""
