"""The formats read and write whichever kinds of model they are given, and know only fault trees themselves."""

import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import windbn as wb
from windbn.farm.file import FARM
from windbn.formats.files import load_model, save_model
from windbn.formats.yaml.fault_tree import FAULT_TREE
from windbn.formats.yaml.keys import read_top_keys
from windbn.formats.yaml.kinds import Kinds, ModelKind
from windbn.formats.yaml.values import read_values
from windbn.formats.yaml.writer import model_document
from windbn.model.shapes import AnyDistribution, Key, Number, Record

STORE = Record("store", "Spare parts.", (Key("parts", Number(), "How many."), Key("wait", AnyDistribution(), "Days.")))


def read_store(document, reading):
    given = read_top_keys(document, STORE, reading.problems)
    return SimpleNamespace(**read_values((), given, STORE, reading.problems))


WITH_STORE = Kinds.only(
    FAULT_TREE,
    ModelKind(
        name="store",
        noun="a store",
        type=SimpleNamespace,
        record=lambda: STORE,
        read=read_store,
        write=lambda store, folder: model_document("store", vars(store)),
        describe=lambda store: None,
        telltale_keys=("parts",),
    ),
)


def test_a_new_kind_is_saved_and_loaded(folder):
    store = SimpleNamespace(parts=3, wait=wb.Weibull(20, 2))
    save_model(store, Path("store.yaml"), WITH_STORE)
    assert load_model(["store.yaml"], WITH_STORE) == store


def test_a_key_gives_away_a_forgotten_kind(folder):
    Path("store.yaml").write_text("windbn: 1\nparts: 3")
    with pytest.raises(wb.ModelError, match=r"line 2: parts: misplaced key .* to a model of 'kind: store'"):
        load_model(["store.yaml"], WITH_STORE)


def test_a_kind_that_is_not_accepted():
    with pytest.raises(wb.ModelError, match="a fault tree or a farm is needed here, not a model of kind 'collapse'"):
        load_model(["safety_system"], Kinds.only(FAULT_TREE, FARM))


def test_loading_a_tree_imports_no_other_kind():
    code = "import sys, windbn as wb; wb.load('geared_turbine'); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not [name for name in loaded if name.startswith(("windbn.farm", "windbn.studies"))]
