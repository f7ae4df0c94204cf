"""A program that reads a file with SandiaSpecUtils, and prints its spectra as JSON."""

import json
import os
import sys
from typing import Any


def _record(measurement: Any) -> dict[str, Any]:
    return {
        "counts": measurement.gammaCounts(),
        "times": [measurement.liveTime(), measurement.realTime()],
        "start": measurement.startTime().isoformat(),
        "title": measurement.title(),
        "class": measurement.sourceType().name,
        "model": measurement.energyCalibrationModel().name,
        "coefficients": measurement.calibrationCoeffs(),
        "edges": measurement.channelEnergies(),
    }


def main(parser: str, path: str) -> None:
    """Read a file with the library's parser of this name."""
    import SpecUtils

    with open(os.dup(1), "w", encoding="ascii") as answer:
        os.dup2(2, 1)  # The library prints on both.
        file = SpecUtils.SpecFile()
        file.loadFile(path, SpecUtils.ParserType[parser])
        json.dump([_record(each) for each in file.measurements() if each.numGammaChannels() > 1], answer)


if __name__ == "__main__":
    main(*sys.argv[1:])
