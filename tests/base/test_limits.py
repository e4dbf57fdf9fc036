import pytest

from windbn.base.arguments import named_as_flags
from windbn.base.errors import ArgumentError, LimitError
from windbn.base.limits import check_memory, parse_memory


@pytest.mark.parametrize(("as_flags", "name"), [(False, "`max_memory`"), (True, "--max-memory")])
def test_the_limit_on_memory_is_named_as_the_user_would_type_it(as_flags, name):
    with named_as_flags(as_flags), pytest.raises(LimitError) as caught:
        check_memory(entries=192, max_memory=1024, remedy="Ask for less.")
    assert "at least 1.5 KiB" in str(caught.value)
    assert str(caught.value).endswith(f"is 1 KiB. Ask for less. The limit can be raised with {name}.")


def test_what_just_fits():
    check_memory(entries=128, max_memory=1024, remedy="")


@pytest.mark.parametrize("value", ["much", "2 parsecs", "0", -1, None, float("inf")])
def test_what_is_no_amount_of_memory(value):
    with pytest.raises(ArgumentError, match="not an amount of memory"):
        parse_memory(value)
