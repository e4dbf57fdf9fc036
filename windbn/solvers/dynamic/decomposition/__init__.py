"""Finding a query's dynamic modules, and replacing each by one basic event.

- ``finding`` cuts the network into modules.
- ``reduction`` poses each module's question, and builds the static query from the answers.
- ``parameters`` recovers the posteriors of the uncertain parameters inside modules, which the static query has lost.
- ``static_query`` joins these for ``solvers.pipeline``.
"""
