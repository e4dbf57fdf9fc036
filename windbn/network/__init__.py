"""The causal-logic compiler, the network's tables, and its pgmpy form."""
