"""Fit the pill detector's background of daily life.

Give the data folder, which must hold `nurses`. The result replaces the shipped file.
"""

import argparse
from pathlib import Path

from dosetrace._validation._wrist_recordings import NURSES_HZ, nurses
from dosetrace.pills._internal import SHIPPED, at_working_rate, fit_background, save_background


def main() -> None:
    """Read the recordings, fit the mixtures and write them."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    here = Path(__file__).resolve().parents[1] / "python" / "dosetrace" / "pills" / SHIPPED.name
    parser.add_argument("-o", "--output", type=Path, default=here)
    options = parser.parse_args()
    shifts = [shift for own in nurses(options.data).values() for shift in own]
    if not shifts:
        parser.error(f"{options.data} does not hold the nurses' recordings")
    save_background(fit_background([at_working_rate(x, NURSES_HZ) for x in shifts]), options.output)
    print(f"Wrote {options.output} from {sum(map(len, shifts)) / NURSES_HZ / 3600:.0f} h.")


if __name__ == "__main__":
    main()
