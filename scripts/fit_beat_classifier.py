"""Rebuild cpp/kernels/qrs/fitted_trees.cpp from a folder of the public recordings."""

import argparse
from pathlib import Path

from dosetrace import InputError
from dosetrace._validation._beat_classifier_fit import write_trees

SOURCE = Path(__file__).resolve().parents[1] / "cpp/kernels/qrs/fitted_trees.cpp"


def main() -> None:
    """Fit the trees, and write them."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, help="holds tele, cpsc2019, cinc2014, mitdb, nstdb and ludb"
    )
    parser.add_argument("-o", "--output", type=Path, default=SOURCE)
    parser.add_argument(
        "--every-other-record",
        action="store_true",
        help="fit to the first, third, ... record of each set, and keep the rest apart for judging",
    )
    given = parser.parse_args()
    try:
        write_trees(given.data, given.output, every_other_record=given.every_other_record)
    except InputError as error:
        parser.exit(1, f"error: {error}\n")
    print(f"Wrote {given.output}. Build the package again to use it.")


if __name__ == "__main__":
    main()
