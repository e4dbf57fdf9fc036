"""The exact solution of a module of exponential lifetimes and constant probabilities, by a Markov chain.

- ``states`` lists the chain's states and transitions.
- ``transient`` moves probability through a chain over time.
- ``solve`` gives the chain its rates, and conditions it on the evidence.
"""
