"""The dynamic parts of a fault tree: priority-and gates, spares and triggers.

The compiler has written each dynamic gate as minima, maxima and the two rules of ``model.rules``. Each smallest
independent part of the network that holds such rules is a *module*. It is solved by itself, and then stands as one
basic event in a static tree, which any engine can answer.

- ``module`` says what a module is and what its answer holds, and defines the words that the rest uses. Read it first.
- ``decomposition/`` finds the modules, and replaces each by its answer.
- ``solver`` chooses one of the two ways to solve a module, and keeps the answers.
- ``markov/`` is the exact way, for exponential lifetimes: a continuous-time Markov chain.
- ``discretized/`` is the way for any lifetimes: a Bayesian network on intervals of time, with Richardson extrapolation.
"""
