"""The API reference is complete, is not garbled, and states the library's real limits."""

import inspect
import re
from functools import cached_property
from types import FunctionType

import pytest
from sphinx.ext.napoleon.docstring import NumpyDocstring

import hgmm_lite as hg
from hgmm_lite import model
from hgmm_lite.core import checks
from hgmm_lite.core.estimation import MOST_TARGETS
from hgmm_lite.data import inputs
from hgmm_lite.display import slider
from hgmm_lite.estimators import ESTIMATORS
from hgmm_lite.inference import ar_statistics, bands
from hgmm_lite.results import sets, tables
from hgmm_lite.simulation import calibration
from tests.book import rules
from tests.book.rules import ROOT
from tests.economies import quiet

INDEX = (ROOT / "book" / "appendices" / "api.md").read_text(encoding="utf-8")
PAGES = {path.name: path.read_text(encoding="utf-8") for path in ROOT.glob("book/api/*.md")}


def members(owner):
    """The public methods and properties that a class itself defines."""
    own = vars(owner).items() if inspect.isclass(owner) else ()
    described = (
        name for name, x in own if isinstance(x, FunctionType | property | cached_property)
    )
    return [name for name in described if not name.startswith("_")]


def documented():
    """Each name that a directive describes, as often as one does."""
    directive = r"\.\. (?:auto(?!module)\w+|data):: ([\w.]+).*((?:\n   :.*)*)"
    for name, options in re.findall(directive, "\n".join(PAGES.values())):
        yield name
        if listed := re.search(r":members:(.*)", options):
            chosen = re.findall(r"\w+", listed[1]) or members(getattr(hg, name))
            excluded = re.findall(r"\w+", options.partition(":exclude-members:")[2])
            yield from (f"{name}.{member}" for member in chosen if member not in excluded)


def is_garbled(docstring):
    """Sphinx takes whatever precedes a colon in an attribute's first line for its type."""
    return ":type:" in str(NumpyDocstring(inspect.cleandoc(docstring), what="attribute", name="x"))


def test_every_public_name_is_described_exactly_once():
    public = [f"{name}.{member}" for name in hg.__all__ for member in members(getattr(hg, name))]
    assert sorted(documented()) == sorted([*hg.__all__, *public])


def test_the_index_links_to_every_page():
    assert set(re.findall(r"\(\.\./api/(\w+\.md)\)", INDEX)) == set(PAGES)


def test_no_property_or_constant_is_garbled_by_a_colon():
    assert is_garbled("B: the impact matrix.") and not is_garbled("As :attr:`impact` is.")
    owners = [getattr(module, name) for module in (hg, hg.datasets) for name in module.__all__]
    described = [vars(owner)[name] for owner in owners for name in members(owner)]
    texts = [each.__doc__ or "" for each in described if not inspect.isfunction(each)]
    for path in ROOT.glob("hgmm_lite/**/*.py"):
        texts += re.findall(r"(?m)^ *#: (.*)", path.read_text(encoding="utf-8"))
    assert len(texts) > 30
    assert [text for text in texts if is_garbled(text)] == []


def test_each_parameter_and_attribute_has_its_own_entry():
    """Of "lower, upper", Sphinx repeats a parameter's text, and takes an attribute for a type."""
    shared = r"(?m)^ +\w+(?:, \w+)+(?: : .*)?$"
    assert re.search(shared, "    lower, upper : DataFrame")
    public = [getattr(m, name) for m in (hg, hg.datasets, hg.style) for name in m.__all__]
    public += [getattr(owner, name) for owner in public for name in members(owner)]
    assert [entry for each in public for entry in re.findall(shared, each.__doc__ or "")] == []


@quiet
def test_the_opening_example_runs(capsys):
    exec(re.search(r"(?ms)^```python\n(.*?)^```", INDEX)[1], {})
    assert "500 observations" in capsys.readouterr().out


@pytest.mark.parametrize(
    "quantity, limit",
    [
        ("Variables", inputs.MAX_VARIABLES),
        ("Variables", ESTIMATORS["proxy"].most_variables),
        ("Variables", ESTIMATORS["score"].most_variables),
        ("Variables, for the hybrid", ESTIMATORS["hybrid"].most_variables),
        ("Variables, for the hybrid", ESTIMATORS["non_gaussian"].most_variables),
        ("Variables, for the target-only", ESTIMATORS["target"].most_variables),
        ("Shocks that have a proxy", MOST_TARGETS),
        ("Observations of each proxy", inputs.MIN_PROXY_OBSERVATIONS),
        ("Parameters in", tables.MOST_PARAMETERS),
        ("Horizon", checks.MAX_HORIZON),
        ("Draws", checks.MAX_DRAWS),
        ("Draws × $R$, for delta-method", bands.MAX_DRAWN),
        ("Draws × $R$, for simulated", calibration.MOST_STORED),
        ("$R$, for Anderson–Rubin", sets.MOST_ENDS // 2),
        ("Draws × $R$, for the default Anderson–Rubin", bands.MAX_DRAWN // 2),
        ("Variables, for the paper's sets", ar_statistics.MOST_BOOTSTRAP_VARIABLES),
        ("Draws, for the paper's sets", ar_statistics.MOST_COMOMENTS),
        ("Grid points", sets.MOST_GRID_POINTS),
        ("Replications of the stress test", model.MOST_REPLICATIONS),
        ("Positions of a slider", slider.MAX_FRAMES),
    ],
)
def test_the_table_states_the_real_limit(quantity, limit):
    stated = re.search(rf"(?m)^\| {re.escape(quantity)}.*? \| (.*) \|$", INDEX)[1]
    assert f"{limit:,}" in re.findall(r"\d+(?:,\d+)*", stated)


def test_the_limits_table_stands_once():
    pages = [ROOT / "README.md", *rules.pages(ROOT)]
    holders = [page.name for page in pages if "| Horizon | 5,000" in page.read_text("utf-8")]
    assert holders == ["api.md"]
