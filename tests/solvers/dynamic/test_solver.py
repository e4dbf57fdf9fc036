"""What the user is told when no way can solve a module."""

import pytest

import windbn as wb
from tests.support.dynamic import tree
from windbn.base.arguments import named_as_flags

WEIBULL_SPARE = tree({"pumps": ("spare", "a", "b")}, dict.fromkeys("ab", wb.Weibull(1000, 2.5)))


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
