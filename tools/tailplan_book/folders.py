"""Where the book's sources are, in a checkout or in a wheel."""

from tailplan.project import DATA, ROOT

NOTEBOOKS = ROOT / "notebooks"
CLAIMS = DATA / "claims"
