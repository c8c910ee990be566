"""Where the data files are: beside the library in a checkout, inside it in a wheel."""

from pathlib import Path

from tailplan.core.errors import InputError

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "_project" if (_PACKAGE / "_project").is_dir() else _PACKAGE.parents[1]
DATA = ROOT / "data"


def data_path(name: str) -> Path:
    """Return the path of a data file that ships with the book, wherever it is installed.

    Parameters
    ----------
    name : str
        A file's name, such as ``"restaurant_demand.csv"``.

    Returns
    -------
    pathlib.Path

    Examples
    --------
    >>> import tailplan as tp
    >>> tp.data_path("video_recorder_sales.csv").is_file()
    True
    """
    names = sorted(path.name for path in DATA.glob("*.csv"))
    if name not in names:
        raise InputError(f"name must be one of {', '.join(names)}; got {name!r:.60}")
    return DATA / name
