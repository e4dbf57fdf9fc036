"""A fault tree as a Bayesian network: the compiler, the network's variables, and their tables.

A model passes through the files in this order:

1. ``compiler`` turns the tree into a network, by the causal-logic method of Su and Fu (2014). ``stages`` shows the
   structure after each of its stages.
2. The network is a mapping from names to ``variables``: times to failure, and ``discrete`` variables. ``shapes`` lets
   a solver refuse a network that it would answer wrongly.
3. Uncertain parameters become the points of a ``quadrature``, and so do a factor's values (``factor_rule``).
   ``refinement`` adds points until a result has settled.
4. ``exposure`` rewrites time-shared factors and smooth scalings as plain bands and cases.
5. Each event then has one of the ``laws`` for each of its cases. A ``bank`` evaluates many laws at once.
6. Time is cut into intervals, in one of two ways:

   - A ``partition`` gives all variables the same intervals. ``tables`` then makes every conditional probability table,
     and ``pgmpy_network`` hands them to pgmpy.
   - ``clocks`` gives each variable only the few intervals that one question needs.

``order_statistics`` gives the distribution of a gate whose inputs are independent. Inference is in
``windbn.inference``.
"""
