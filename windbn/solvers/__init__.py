"""The solvers, which answer a question about one node of a fault tree.

A ``Question`` and ``SolverOptions`` hold what the user asked. A ``Request`` is that question checked and compiled.
``interface`` says what a solver must do, ``table`` lists the solvers, and ``selection`` chooses one and returns its
``Answer``. The solvers themselves are in ``network``, ``bdd/`` and ``sampling/``. All but sampling have their dynamic
gates solved first, by ``dynamic/``.
"""
