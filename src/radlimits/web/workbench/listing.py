"""The list of the files in the workbench's folder."""

import os
import re
from itertools import islice
from pathlib import Path

from radlimits.base.size_limits import MAX_LISTED_FOLDERS

_KINDS = {".toml": "model", ".txp": "project", ".json": "json"}
# A name that is not valid Unicode cannot be sent as JSON.
_UNDECODED = re.compile("[\ud800-\udfff]")


def listing(folder: Path, most: int) -> dict[str, object]:
    """Return at `most` this many `files`, without hidden ones, and whether the list is `complete`.

    Models and projects come first, so that thousands of spectra do not crowd them out.
    """
    models: list[dict[str, str]] = []
    others: list[dict[str, str]] = []
    count, walk = 0, os.walk(folder)
    for parent, folders, names in islice(walk, MAX_LISTED_FOLDERS):
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__")))
        start = "".join(f"{part}/" for part in Path(parent).relative_to(folder).parts)
        for name in sorted(names):
            if name.startswith(".") or _UNDECODED.search(path := start + name):
                continue
            count += 1
            kind = _KINDS.get(os.path.splitext(name)[1].lower(), "other")
            if len(chosen := models if kind in ("model", "project") else others) < most:
                chosen.append({"path": path, "kind": kind})
    return {"files": [*models, *others][:most], "complete": count <= most and next(walk, None) is None}
