"""Copies of a model file that a fit is written into.

A fit never changes the user's model. It edits a copy of the file's text, so that comments and layout survive, then
checks the copy by reading it again, and writes it to the output. ``text_copy`` does this for any kind of model.
``tree_copy`` and ``farm_copy`` know where each fit belongs in a fault tree and in a farm.
"""
