"""The library installs and runs without the book, from a wheel and from a git address.

No network is needed: each clean environment borrows from this one the packages that the wheel
declares, with their own requirements, and nothing else.
"""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import venv
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

import hgmm_lite

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
ENV = {**os.environ, "PYTHONPATH": "", "MPLBACKEND": "Agg"}

IMPORT_EVERYTHING = """
import importlib, importlib.util, pkgutil, sys
import hgmm_lite
assert hgmm_lite.__file__.startswith(sys.prefix), hgmm_lite.__file__
for module in pkgutil.walk_packages(hgmm_lite.__path__, "hgmm_lite."):
    importlib.import_module(module.name)
assert len(hgmm_lite.datasets.book_results("paper_tables"))
for tool in ["IPython", "jinja2", "sphinx", "statsmodels", "pytest", "dask"]:
    assert importlib.util.find_spec(tool) is None, tool
"""


def run(*command, cwd):
    done = subprocess.run(command, cwd=cwd, env=ENV, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def pip(*arguments, cwd):
    return run(sys.executable, "-m", "pip", *arguments, "--no-deps", "--no-index", cwd=cwd)


def needed(requirements):
    """The names of these packages, and of everything they require on this machine."""
    names = set()
    for requirement in map(Requirement, requirements or []):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            name = canonicalize_name(requirement.name)
            names |= {name} | needed(metadata.requires(name))
    return names


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    """A copy of the working tree, so that uncommitted changes are tested too."""
    folder = tmp_path_factory.mktemp("sources")
    for name in ["hgmm_lite", "book", "tests", "tools"]:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ["pyproject.toml", "README.md"]:
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture(scope="module")
def wheel(sources, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    pip("wheel", "--no-build-isolation", str(sources), cwd=folder)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def git_address(sources, tmp_path_factory):
    if shutil.which("git") is None:
        pytest.skip("no git on the PATH")
    folder = tmp_path_factory.mktemp("git") / "repository"
    shutil.copytree(sources, folder, ignore=shutil.ignore_patterns("build", "*.egg-info"))
    identity = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    for command in [["init"], ["add", "."], [*identity, "commit", "--message=Test"]]:
        run("git", *command, cwd=folder)
    return f"git+{folder.as_uri()}"


def test_the_wheel_holds_the_library_and_the_books_results_alone(wheel):
    with zipfile.ZipFile(wheel) as archive:
        names = {name for name in archive.namelist() if ".dist-info/" not in name}
    modules = {path.relative_to(ROOT).as_posix() for path in (ROOT / "hgmm_lite").rglob("*.py")}
    tables = {f"hgmm_lite/book_results/{path.name}" for path in ROOT.glob("book/results/*.csv")}
    others = ["py.typed", "data/sources.toml", "data/studies.toml"]
    assert names == modules | tables | {f"hgmm_lite/{name}" for name in others}


@pytest.mark.skipif(os.name == "nt", reason="symbolic links need special rights on Windows")
@pytest.mark.parametrize("source", ["wheel", "git_address"])
def test_the_readme_example_runs_in_a_clean_environment(source, request, tmp_path):
    address = str(request.getfixturevalue(source))
    venv.create(tmp_path / "env", symlinks=True)
    python = tmp_path / "env" / "bin" / "python"
    packages = next((tmp_path / "env" / "lib").glob("python*/site-packages"))
    pip("install", "--no-build-isolation", "--target", str(packages), address, cwd=tmp_path)

    # `pip install --upgrade` does nothing unless this is later than the version it has.
    listed = run(
        sys.executable,
        "-m",
        "pip",
        "list",
        "--format=freeze",
        "--no-index",
        "--path",
        packages,
        cwd=tmp_path,
    )
    assert listed == f"hgmm-lite=={hgmm_lite.__version__}\n"
    assert Version(hgmm_lite.__version__) > Version("0.1.0")

    (installed,) = metadata.distributions(path=[str(packages)])
    for dependency in map(metadata.distribution, needed(installed.requires)):
        for top in {file.parts[0] for file in dependency.files} - {"..", "__pycache__"}:
            if not (packages / top).exists():
                (packages / top).symlink_to(dependency.locate_file(top))

    run(python, "-c", IMPORT_EVERYTHING, cwd=tmp_path)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    example = re.search(r"(?ms)^```python\n(.*?)^```", readme)[1]
    run(python, "-c", example, cwd=tmp_path)


def pinned(name):
    lines = (ROOT / name).read_text(encoding="utf-8").splitlines()
    pins = [re.fullmatch(r"([\w.-]+)==([\w.]+)( ; .+)?", line) for line in lines]
    assert all(pins), f"{name} holds only name==version lines"
    return {pin[1]: pin[2] for pin in pins}


def test_the_lowest_pins_are_in_the_oldest_series_that_we_declare():
    """The first releases of a series may not work with NumPy 2, so a later patch is allowed."""
    versions = pinned("requirements-lowest.txt")
    for requirement in map(Requirement, PROJECT["project"]["dependencies"]):
        (bound,) = requirement.specifier
        lowest, declared = Version(versions[requirement.name]), Version(bound.version)
        assert (lowest.major, lowest.minor) == (declared.major, declared.minor), requirement


def test_the_pinned_versions_satisfy_the_declared_ones():
    versions = pinned("requirements.txt")
    groups = [PROJECT["project"]["dependencies"], *PROJECT["dependency-groups"].values()]
    for requirement in (Requirement(line) for group in groups for line in group):
        assert versions[canonicalize_name(requirement.name)] in requirement.specifier


def test_importing_the_library_leaves_the_slow_packages_alone():
    loaded = run(sys.executable, "-c", "import sys, hgmm_lite; print(*sys.modules)", cwd=ROOT)
    slow = {"joblib", "matplotlib", "pooch", "scipy.optimize", "scipy.signal", "scipy.stats"}
    assert not slow & set(loaded.split())
