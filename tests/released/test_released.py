"""What users stored with a release still opens. Each folder here was written by the commit that it is named for."""

import pickle
import shutil
import subprocess
from importlib import import_module
from pathlib import Path

import pytest
import sympy as sp
from export.support import needs

import symoptics as so
from symoptics._base.old_names import OLD_NAMES

RELEASE = Path(__file__).parent / "ebf4776"
POINT = {"kappa": 0.3, "eps": 6 + 3j, "deps": -3 + 8j, "n1": 1.0, "beta": 0.5, "f_sat": 2}

# Sigma at POINT, as that release computed it.
SIGMA = {
    "derivation": -0.09751314628732147 - 0.06666484955951167j,
    "own_profile": -0.008653014498294219 + 0.033308099330699614j,
    "form": 0.1549257493066691 + 0.3592060619267941j,
    "expression_2F1": 0.17054801083220328 + 0.35984164224040033j,
    "expression_Heun": -0.09751314628732147 - 0.06666484955951167j,
    "expression_series": -0.008653014498294219 + 0.033308099330699614j,
    "expression_bulk": 0.1549257493066691 + 0.3592060619267941j,
    "expression_weak_p": -0.4839852447155642 - 0.0023574522876580444j,
}


def stored(name):
    return pickle.loads((RELEASE / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", sorted(path.stem for path in RELEASE.glob("*.pickle")))
def test_a_pickle_opens_whole_and_can_be_stored_again(name):
    thing = stored(name)
    for part in thing if isinstance(thing, tuple) else [thing]:
        if not isinstance(part, sp.Basic | so.Derivation | so.Form):
            for attribute in dir(part):
                if not attribute.startswith(("_", "dt_over_t", "transmittance")):  # these need inputs that it lacks
                    getattr(part, attribute)
    assert str(pickle.loads(pickle.dumps(thing))) == str(thing) != ""


@pytest.mark.parametrize("name", SIGMA)
def test_a_pickle_keeps_its_value(name):
    thing = stored(name)
    if isinstance(thing, sp.Expr):
        roots = {"eta": (POINT["eps"] - POINT["beta"] ** 2) ** 0.5, "eta1": (1 - POINT["beta"] ** 2) ** 0.5}
        value = sp.N(thing.subs(POINT | roots), 20)
    else:
        value = thing.reference(**POINT).Sigma
    assert complex(value) == pytest.approx(SIGMA[name], rel=1e-12)


@pytest.mark.parametrize("old", OLD_NAMES)
def test_each_old_name_leads_somewhere(old):
    module, _, name = f"symoptics.{old}".rpartition(".")
    assert callable(getattr(import_module(module), name))


def test_a_name_that_never_was_is_not_made_up():
    with pytest.raises(ModuleNotFoundError):
        import_module("symoptics._display.nothing")


@needs("c")
def test_an_export_is_replaced_without_force_and_its_old_self_test_passes(tmp_path):
    shutil.copytree(RELEASE / "exported", tmp_path, dirs_exist_ok=True)
    shutil.copy(tmp_path / "old_test.c", tmp_path / "caller.c")
    assert so.derive("exponential").export("c", tmp_path, name="old").verified
    compiler = next(filter(shutil.which, ("gcc", "clang", "cc")))
    subprocess.run([compiler, "caller.c", "old.c", "-lm", "-o", "caller"], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "caller"], capture_output=True, check=False).returncode == 0
