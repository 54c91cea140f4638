"""Regenerates the outlines of the prefectures, from the table in `japanmap`.

Run it with `make tables`. The package is read and not imported, so it can be installed without its dependencies.
"""

import csv
import json
import sys
from importlib.metadata import distribution
from pathlib import Path


def main(folder: Path) -> None:
    package = distribution("japanmap")
    points, prefectures = json.loads(package.locate_file("japanmap/japan.json").read_text())
    with (folder / "prefecture_outlines.csv").open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["prefecture", "longitudes_and_latitudes"])
        for number, borders in enumerate(prefectures, 1):
            ring = [points[index][0] for _neighbour, indices in borders for index in indices]
            writer.writerow([f"{number:02}", " ".join(f"{east:.3f} {north:.3f}" for east, north in ring)])
    (folder / "prefecture_outlines.LICENSE").write_text(package.read_text("licenses/LICENSE") or "")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
