"""The approximate solution of a module with any lifetimes, by its Bayesian network on intervals of time.

- ``solve`` halves the intervals until the tolerance is met, and extrapolates to intervals of no width.
- ``mesh`` decides where the breakpoints go.
- ``network`` gives the module's variables on one partition of time.
- ``spares`` gives a spare's table from its life's distribution, where there is evidence.
- ``elimination`` infers that network, with the distributions of ``joints``. ``pgmpy_inference`` does so with pgmpy.
- ``ties`` deals with two times in one interval, whose order the network cannot know. ``guesses`` refines that.
- ``tabulated`` makes a smooth lifetime of the intervals' probabilities.
"""
