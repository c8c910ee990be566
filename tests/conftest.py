"""Fixtures that several test files share."""

import hashlib
import os
import pickle
from functools import wraps

import pytest

#: The files that take longest. They start early, so that no worker is left alone with one.
LONGEST = ("test_released.py", "test_book.py", "test_run.py", "test_notebooks.py", "test_cli.py")


def pytest_collection_modifyitems(items):
    """Start with nbval, the largest notebook first, since the book is built from its outputs."""

    def rank(item):
        if item.path.suffix == ".ipynb":
            return -item.path.stat().st_size
        return LONGEST.index(item.path.name) if item.path.name in LONGEST else len(LONGEST)

    items.sort(key=rank)


def _shared_folder(config):
    folder = config._tmp_path_factory.getbasetemp()
    return folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder


def _store(path, content):
    """Write a file so that another worker never reads half of it."""
    draft = path.with_suffix(f".{os.getpid()}")
    draft.write_bytes(content)
    draft.replace(path)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_protocol(item, nextitem):
    """Once nbval has run all of a notebook without an error, store it with its fresh outputs."""
    result = yield
    if item.path.suffix == ".ipynb" and (nextitem is None or nextitem.path != item.path):
        import nbformat

        notebook = nbformat.read(item.path, 4)
        cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
        ran = [each.test_outputs for each in item.session.items if each.path == item.path]
        whole = len(ran) == len(cells) and None not in ran
        if whole and not any(out.output_type == "error" for each in ran for out in each):
            for cell, outputs in zip(cells, ran, strict=True):
                cell.outputs = outputs
            _store(_shared_folder(item.config) / item.path.name, nbformat.writes(notebook).encode())
    return result


@pytest.fixture(scope="session")
def shared_folder(pytestconfig):
    """A folder that lasts for one run of the tests, and that all of its workers see."""
    return _shared_folder(pytestconfig)


@pytest.fixture(scope="session")
def once(shared_folder):
    """Wrap a slow, pure function, so that a run of the tests computes each of its results once."""

    def remember(function):
        @wraps(function)
        def remembered(*arguments, **options):
            call = [_content(each) for each in (*arguments, *sorted(options.items()))]
            key = hashlib.sha256(repr(call).encode()).hexdigest()
            stored = shared_folder / f"{function.__name__}-{key}.pickle"
            if not stored.exists():
                _store(stored, pickle.dumps(function(*arguments, **options)))
            return pickle.loads(stored.read_bytes())

        return remembered

    return remember


def _content(value):
    """Return all that a table holds, which its ``repr`` does not, or any other value's pickle."""
    return (value.to_csv(), str(value.dtypes)) if hasattr(value, "to_csv") else pickle.dumps(value)


@pytest.fixture(scope="session")
def judge_once(once):
    from tailplan_book.claims import judge

    return once(judge)


@pytest.fixture
def backtest_once(once, monkeypatch):
    """The chapter on changing demand and its released copy run the same long backtests."""
    import tailplan as tp

    monkeypatch.setattr(tp, "backtest", once(tp.backtest))


@pytest.fixture
def without_kernel(monkeypatch, judge_once):
    """Have ``tailplan run`` run its notebook in this process, with the claims judged once."""
    import in_process
    from tailplan_book import claims
    from tailplan_book.runner import parameters, run

    def execute(name, values, row):
        return in_process.execute(parameters.source(name), values)

    monkeypatch.setattr(run, "execute", execute)
    monkeypatch.setattr(claims, "judge", judge_once)


@pytest.fixture
def keep_positions(monkeypatch):
    """Return a function that has every slider pass through ``fewer`` before it is computed."""
    from tailplan_book import show

    def keep(fewer):
        def live(state, *sliders, caption):
            whole(state, *map(fewer, sliders), caption=caption)

        whole = show.live
        monkeypatch.setattr(show, "live", live)

    return keep


@pytest.fixture
def words_only(without_kernel, keep_positions, monkeypatch):
    """Also leave the sliders where they start, and draw pictures without rendering them."""
    import in_process
    from tailplan_book import chart

    keep_positions(in_process.at_its_start)
    monkeypatch.setattr(chart, "png", lambda panel: b"")


@pytest.fixture
def digits():
    """Compare with numbers as they are printed, give or take one in the last digit."""

    def expected(printed):
        return [
            pytest.approx(float(text), abs=1.0001 * 10.0 ** -len(text.partition(".")[2]))
            for text in printed.split()
        ]

    return expected
