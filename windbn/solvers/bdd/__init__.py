"""The exact solver: decision diagrams of a tree's modules, and the minimal cut sets that follow from them."""
