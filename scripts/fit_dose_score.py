"""Rebuild the trees of the default cocaine method from a folder of the public recordings."""

import argparse
from pathlib import Path

from dosetrace import InputError
from dosetrace._validation._dose_score_fit import write_shipped

SOURCE = (
    Path(__file__).resolve().parents[1] / "python/dosetrace/cocaine/_heart_rate/dose_score.json"
)


def main() -> None:
    """Fit the trees, and write them."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="holds mmash, mmash-strap-off, fitbit and nsr2db")
    parser.add_argument("-o", "--output", type=Path, default=SOURCE)
    given = parser.parse_args()
    try:
        write_shipped(given.data, given.output)
    except InputError as error:
        parser.exit(1, f"error: {error}\n")
    print(f"Wrote {given.output}.")


if __name__ == "__main__":
    main()
