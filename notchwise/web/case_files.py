"""The files that a case names. Each must be an upload: a name is never looked for on the disk."""

import os
import re
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from notchwise.core.errors import Fault, InputError
from notchwise.studies.definition import file_keys
from notchwise.studies.sweep import with_value

_NOT_SENT = "drop the file here, or choose it: the page opens no file by its name"
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)\s*(\.|$)", re.IGNORECASE)  # of Windows
_OUTSIDE_STEP = re.compile(rb"DOCUMENT_FILE|EXTERNAL_IDENTIFICATION|DOCUMENT_REFERENCE|WITH_ASSOCIATED_DOCUMENTS", re.I)


def with_uploads(case: dict[str, Any], uploads: Mapping[str, str]) -> dict[str, Any]:
    """The case, naming links to its `uploads` that are made in the working directory."""
    named = list(file_keys(case))
    if missing := [Fault(key, f"{name} is not here", _NOT_SENT) for key, name in named if name not in uploads]:
        raise InputError(missing)
    links: dict[str, str] = {}
    for key, name in named:
        if name not in links:
            links[name] = link_upload(name, Path(uploads[name]))
        case = with_value(case, key, links[name])
    if stray := [key for key, name in file_keys(case) if name not in links.values()]:  # a key with a dot in it
        raise InputError(Fault(key, "cannot be read by the page", "use `notchwise run`") for key in stray)
    _refuse_assemblies(case)
    return case


def link_upload(name: str, upload: Path) -> str:
    """Link it into the working directory, by the user's name for it as far as that is safe: messages quote it."""
    link = re.sub(r"[^\w .,()+=#&'-]", "_", re.split(r"[/\\]", name)[-1])[-60:].strip(" .") or "file"
    while os.path.lexists(link) or _DEVICES.match(link):
        link = f"_{link}"
    try:
        os.link(upload, link)
    except OSError:
        shutil.copyfile(upload, link)
    return link


def _refuse_assemblies(case: Mapping[str, Any]) -> None:
    """OpenCASCADE would open the files that a STEP file refers to."""
    geometry = case.get("geometry")
    file = geometry.get("file") if isinstance(geometry, dict) and geometry.get("shape") == "step" else None
    if isinstance(file, str) and file and _OUTSIDE_STEP.search(re.sub(rb"\s", b"", Path(file).read_bytes())):
        cause = "refers to other files, which the page does not open"
        raise InputError(Fault("geometry.file", cause, "export the one part, or use `notchwise run`"))
