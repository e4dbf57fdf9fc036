"""Inference in the network: dynamic discretization, and the engines that it calls.

A question passes through the files in this order:

1. ``engine`` defines the ``Query``, and what an engine must be able to say of it. ``factor_quadrature`` first rewrites
   the factors that no engine knows, and ``conflict`` explains evidence that is impossible.
2. ``solution`` refines the quadrature, level by level. ``levels`` holds each level's answers and their errors.
3. At each level, ``discretization`` refines the partition of time, after Su and Fu (2014, section 4.1). It starts from
   the ``lifetime_ranges``, judges and splits ``intervals``, and adds a heavy ``tail`` to the mean life.
4. For each partition, an engine gives the node's exact distribution:

   - ``pgmpy_engine`` makes all the tables, and leaves the inference to pgmpy.
   - ``fast_engine`` is our own variable elimination. It solves independent ``subtrees`` directly. For the rest,
     ``planning`` lists the tables, ``counting`` makes those of the gates, and ``elimination`` orders the work as a
     ``program``, which is run for ``batches`` of times.

5. The result is a ``curve``. ``density`` gives the hazard at a time, and ``search`` the time for a reliability.
"""
