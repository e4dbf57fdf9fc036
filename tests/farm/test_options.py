import subprocess
import sys

import pytest

import windbn as wb
from tests.support.farms import hourly, one_mode
from windbn.base.arguments import named_as_flags
from windbn.farm.options import SimulationOptions
from windbn.tables.options import TableOptions


def test_the_arguments_that_were_given_are_named_in_order():
    table = TableOptions(sheet="a", encoding="utf-8", decimal=",", date_order="dmy", column="b")
    used = SimulationOptions(0, hourly(wind=[1]), table).arguments_used()
    assert used == ["runs", "weather", "column", "sheet", "encoding", "decimal", "date_order"]
    assert SimulationOptions(table=TableOptions(column=[])).arguments_used() == []


def test_the_options_do_not_import_the_simulator():
    code = "import sys, windbn.farm.options; sys.exit('windbn.farm.simulator' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_options_for_reading_need_a_file_and_are_named_as_the_user_types_them():
    with pytest.raises(wb.ArgumentError, match=r"^`column` and the other"):
        wb.simulate(one_mode(1), sheet="a")
    with named_as_flags(), pytest.raises(wb.ArgumentError, match=r"^--column and the other"):
        wb.simulate(one_mode(1), sheet="a")
