"""What the user is told when no way can solve a module."""

import pytest
from scipy import stats

import windbn as wb
from tests.support.dynamic import tree
from windbn.base.arguments import named_as_flags

STANDBY = {"pumps": ("spare", "a", "b")}
PARTS = [f"part_{at}" for at in range(15)]
WEIBULL_SPARE = tree(STANDBY, dict.fromkeys("ab", wb.Weibull(1000, 2.5)))


def refusal(**arguments):
    with pytest.raises(wb.LimitError) as caught:
        wb.analyze(WEIBULL_SPARE, 500, **arguments)
    return str(caught.value)


def test_the_remedy_is_written_as_the_user_would_type_it():
    assert refusal(method="exact").endswith("it has others. Use `method='bn'` or `method='sample'`.")
    with named_as_flags():
        assert refusal(method="exact").endswith("it has others. Use --method bn or --method sample.")


def test_each_way_gives_its_whole_reason():
    message = refusal(method="bn", max_memory="100kB")
    assert message.startswith("the dynamic module at 'pumps' cannot be solved this way: the network is too large")
    assert "can be raised with `max_memory`. Also, a Markov chain needs exponential lifetimes" in message
    assert message.endswith("Use `method='sample'`, which takes any gate.")


def test_a_gate_with_no_time_to_failure_cannot_join_a_module():
    gates = {"top": ("xor", "left", "right"), "left": ("spare", "a", "s"), "right": ("spare", "b", "s")}
    with pytest.raises(wb.LimitError, match="'top' has no time to failure, and joins dynamic gates"):
        wb.analyze(tree(gates, dict.fromkeys("abs", 1)), 1, method="exact")


def test_a_module_cannot_depend_on_its_own_output():
    gates = {"top": ("or", "ab", "other"), "ab": ("pand", "a", "b"), "ac": ("pand", "a", "c")}
    cases = [wb.Case(when={"top": {"failed_by": 1}}, lifetime=wb.Exponential(rate=2))]
    graph = tree(gates, {"a": 1, "b": 1, "other": 1, "c": {"lifetime": 1, "cases": cases}}, top="top")
    with pytest.raises(wb.LimitError, match="depends on the state of a node above them"):
        wb.analyze(graph, 2, failed_by={"ac": 3}, method="exact")


def test_a_chain_takes_one_failure_at_an_instant():
    graph = tree({"pumps": ("spare", "a", "b", "c")}, {"a": 1, "b": {"lifetime": 1, "dormancy": 0.5}, "c": 1})
    with pytest.raises(wb.LimitError, match="several failures that were seen at one instant"):
        wb.analyze(graph, 2, failed_at={"a": 1, "b": 1}, method="exact")


def test_a_chain_limits_the_events_that_may_have_failed_at_the_start():
    events = {"a": 1} | {name: {"probability": 0.1} for name in PARTS}
    with pytest.raises(wb.LimitError, match="only 14 events that may have failed at time 0"):
        wb.analyze(tree({"top": ("pand", "vote", "a"), "vote": (3, *PARTS)}, events), 1, method="exact")


def test_a_large_chain_refuses_rates_that_are_far_apart():
    rates = {name: 10.0 ** (at - 4) for at, name in enumerate(PARTS[:9])}
    graph = tree({"top": ("pand", "vote", "a"), "vote": (5, *rates)}, {"a": 1e-9} | rates)
    with pytest.raises(wb.LimitError, match="rates so far apart"):
        wb.analyze(graph, 1, method="exact")


def test_a_chain_limits_its_copies_for_uncertain_parameters():
    unit = {"lifetime": 1, "uncertainty": {"rate": stats.uniform(0.5, 2)}}
    with pytest.raises(wb.LimitError, match="so many uncertain parameters"):
        wb.analyze(tree({"top": ("spare", *"abcdef")}, dict.fromkeys("abcdef", unit)), 1, method="exact")


def test_a_network_refuses_the_moment_of_a_failure_in_a_loop():
    life = wb.Weibull(1000, 2.5)
    graph = tree(STANDBY, {"a": life, "b": {"lifetime": life, "dormancy": 2, "triggers": "a"}})
    with pytest.raises(wb.LimitError, match="the very moment of a failure in a loop"):
        wb.analyze(graph, 500, node="a", failed_at={"b": 900}, method="bn")
