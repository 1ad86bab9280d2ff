"""The record of what we wrote in a project folder, by which a user's edits are told from our own files."""

import hashlib
import json
import re
from collections.abc import Mapping
from dataclasses import field
from pathlib import Path

from dotbar_kicad.errors import DotbarError
from dotbar_kicad.frozen import frozen

MANIFEST = "dotbar-manifest.json"
FORMAT = 1  # rises only when an earlier program would misread the manifest
_UNRECORDED_VERSION = "0.1.0"  # the only one that did not write its number


class DamagedManifest(DotbarError):
    pass


@frozen
class Manifest:
    files: Mapping[str, str] = field(default_factory=dict)  # digests, by path
    pending: Mapping[str, str] = field(default_factory=dict)  # of an update that began and may not have finished
    version: str = ""  # of the program that wrote the files

    def wrote(self, path: str, data: bytes) -> bool:
        return digest(data) in (self.files.get(path), self.pending.get(path))

    def to_bytes(self) -> bytes:
        content = {"generator": "dotbar-kicad", "version": self.version, "format": FORMAT}
        content["files"] = dict(sorted(self.files.items()))
        if self.pending:
            content["pending"] = dict(sorted(self.pending.items()))
        return json.dumps(content, indent=2).encode() + b"\n"


def digest(data: bytes) -> str:
    """Git on Windows changes line ends on checkout, which is no edit."""
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()


def stays_inside(path: str) -> bool:
    """Whether a relative path names something under its folder, and nothing hidden, on every system."""
    return path.isprintable() and all(re.fullmatch(r"[^.\\:][^\\:]*", part) for part in path.split("/"))


def is_project(folder: Path) -> bool:
    return (folder / MANIFEST).is_file()


def read_manifest(folder: Path) -> Manifest:
    path = folder / MANIFEST
    damaged = DamagedManifest(
        f"{path} is damaged, so there is no way to tell which files you have edited.\n"
        "  Restore it, or use --force, which keeps a backup of every file that it replaces."
    )
    try:
        content = json.loads(path.read_bytes())
        if content["format"] > FORMAT:
            raise DotbarError(
                f"{path} has format {content['format']}, from a newer dotbar-kicad; this one reads format {FORMAT}.\n"
                "  Upgrade dotbar-kicad, or choose another folder with -o."
            )
        tables = content["files"], content.get("pending", {})
        # A project may come from anyone, so a path that leaves the folder is never acted on.
        files, pending = ({name: sha for name, sha in table.items() if stays_inside(name)} for table in tables)
        return Manifest(files, pending, str(content.get("version", _UNRECORDED_VERSION)))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise damaged from None
