"""Frequency tables of wind speeds: how often the wind was in each bin.

``labels`` finds the column that names the bins, and ``weights`` the columns that count them. ``layouts`` decides from
both whether a table is a frequency table at all, and ``reading`` turns it into the ``bins`` that a fit takes. WAsP's
files have a layout of their own, which ``wasp`` reads.
"""
