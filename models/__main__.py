"""`python -m models [FOLDER]` writes every model as .nl, with its names in .row and .col."""

import sys
from pathlib import Path

from models import MODELS

# Variables keep the order of their declaration, as far as the format allows.
WRITER = {"symbolic_solver_labels": True, "column_order": True}


def write_all(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, build in MODELS.items():
        model = build()
        model.name = name
        model.write(str(folder / f"{name}.nl"), io_options=WRITER)


if __name__ == "__main__":
    write_all(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent / "nl")
