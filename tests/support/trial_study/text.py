"""The trial study's result as plain text."""

from windbn.present import numbers, text


def median_life(result):
    rows = [["node", f"median life ({result.time_unit})"], [result.node, numbers.quantity(result.time, 4)]]
    return text.paragraphs(text.table(rows, names=1))
