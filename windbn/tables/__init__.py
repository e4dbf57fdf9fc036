"""The one reader of data files, however they were saved.

``reading.read_table`` takes a file from its bytes to a ``Table`` in these steps:

1. ``unpacking`` undoes gzip or zip, and converts the text to UTF-8. A workbook goes to ``workbook``, which gives its
   cells as text, and joins again at step 4. ``parquet`` and ``netcdf`` (with ``gridded``) give typed columns.
2. ``separators`` tries each separator on the first lines, and takes the one that gives the most regular table.
3. ``splitting`` cuts the whole text into a ``grid.Grid``, which holds each cell's place in the bytes.
4. ``header`` finds where the data start, and the names, units and ``heights`` above them.
5. ``body`` sets aside the rows that are no data: comments, repeated headers, totals and broken rows.
6. ``legend`` gives each column what the lines above and below the table say about it.
7. The ``table.Table`` keeps a ``cells.Cells`` for each column. Typed columns, as ``frames`` has them, start here.
8. ``conversions`` finds the columns of ``serials``, and those with ``quantities`` such as "410 days" in their cells.
9. ``where`` keeps the rows and the columns that the user chose.

So far only samples of the cells have been converted, from which ``kinds`` told numbers and dates from text. A fit then
asks the table for what it needs:

- ``roles`` finds the column for each purpose, by the user's choice or by the words in its heading (``names``).
- ``numbers`` and ``dates`` convert a column. They work on all cells of one shape at once (``shapes``), which is what
  makes a million rows quick. ``timestamps`` joins a time that is spread over several columns.
- ``records`` interprets the rows as durations, a log of failures, or wind speeds.
- ``unused`` accounts for the other columns. ``contents`` says what each may hold, with the words that ``headings`` and
  ``entries`` know.

The reader tells by itself whatever the file shows. Where two readings are possible, as for 3/4/2016 or 1,234, it
raises an error that names the line and the argument in ``options.TableOptions`` that settles it. Every row of data
that is left out is reported as ``dropped.Dropped``.
"""
