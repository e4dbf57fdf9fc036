"""The sampling solver: Monte Carlo simulation of whole turbines, weighted by the evidence.

Parameters and failure times are drawn directly, with no quadrature and no discretization. So it takes any model, and
is an independent check on the other solvers. The files, in the order of the work::

    solver.py      the solver that the table lists; it chooses the sample's size, and writes the answer and its notes
    turbines.py    simulates turbines, and weights or rejects each by the evidence
    draws.py       draws one event's parameters and failure times; the risk study and the farm use it too
    unseen.py      allows for the rare turbines that a sample has missed
    estimates.py   estimates and confidence intervals from the weighted turbines

A seed fixes the result, so the order and the sizes of the calls for random numbers are part of it.
"""
