"""What a fault tree means, apart from any file format or solver.

A user's model is a NetworkX graph. ``validation.read_tree`` checks it and returns a ``tree.FaultTree``, which is what
the rest of windbn reads. The modules, in an order that suits a first reading:

- The structure: ``tree``, ``gates``, ``events``, ``environment`` and ``common_cause``.
- Times to failure: ``distributions`` (the interface), ``families``, ``scipy_distributions`` and ``lifetimes``.
- Lifetimes that are made from others: ``scaling``, ``derived`` and ``blends``.
- Uncertain parameters: ``regulation`` and ``uncertainty``.
- Parts that are tested or repaired: ``unavailability``, ``expressions`` and ``repair``.
- Order, spares and triggers: ``rules`` and ``dynamic_gates``.
- Checking a graph: ``keys`` (declared in the words of ``shapes``), ``nodes``, ``ordering`` and ``validation``.
- Notes on a valid model that is probably not what was meant: ``meaning``.
- Asking about a model, and changing its numbers: ``evidence``, ``paths``, ``axes`` and ``editing``.
- Showing a model's values: ``words``.
"""
