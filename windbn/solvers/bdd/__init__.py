"""The exact solver: binary decision diagrams of a fault tree, and the minimal cut sets that follow from them.

The files, in the order of the work::

    solver.py           the solver that the table lists
    engine.py           answers the questions of dynamic discretization, with the files below
    observed_gate.py    a short cut for a gate that is both asked about and observed

    encoding.py         turns a query into a Boolean formula, and gives the probabilities of its variables
    formula.py          that formula
    rewriting.py        simplifies it
    modules.py          splits it into independent modules
    building.py         finds a variable ordering for a module, and builds its diagram
    native.py           the library OxiDD, which does the building
    diagram.py          a finished diagram as arrays, and its probabilities
    modular.py          the diagrams of all the modules, evaluated as one

    snapshot.py         the importance of each event at one time, and the three steps below
    cut_sets.py         all minimal cut sets, as zero-suppressed diagrams
    cut_set_search.py   the most probable of them
    fussell_vesely.py   the Fussell-Vesely importance

    parameter_draws.py  a node's curve for each of many draws of the uncertain parameters

``encoding.py`` explains the words *context*, *mark*, *probe*, *rank* and *masses*, and ``formula.py`` the word *edge*.
"""
