"""Writes a project, over an earlier one too, without losing anything of the user's."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from dotbar_kicad import __version__
from dotbar_kicad.errors import DotbarError
from dotbar_kicad.frozen import frozen
from dotbar_kicad.output.changes import Changes
from dotbar_kicad.output.manifest import MANIFEST, DamagedManifest, Manifest, is_project, read_manifest, stays_inside
from dotbar_kicad.output.plan import Update, plan_update
from dotbar_kicad.output.revision import Revision
from dotbar_kicad.output.transaction import Change, apply_changes, exclusive
from dotbar_kicad.recipe.model import Recipe

# A folder with only these in it is as good as empty.
_HARMLESS = {".DS_Store", "Thumbs.db", "desktop.ini", ".git", ".gitignore", ".gitkeep"}


@frozen
class Written:
    """Paths are relative to the folder."""

    folder: Path
    fresh: bool
    changed: tuple[str, ...]
    removed: tuple[str, ...]
    kept: tuple[str, ...]  # the user's version stands in place of ours
    left: tuple[str, ...]  # no longer generated, but edited or still in use
    backups: tuple[str, ...]  # of edited files that were replaced
    circuit: Changes
    board_backup: str  # the backup whose schematic goes with an edited board, where the new schematic does not
    other_version: str  # that wrote the project before, if it was not this one


def write_project(
    folder: Path, recipe: Recipe, files: Mapping[str, str], *, source: Path | None = None, force: bool = False
) -> Written:
    """Adds the recipe's copy and the manifest. `source` is the file that the recipe was read from."""
    wanted = {path: text.encode() for path, text in {**files, f"{recipe.name}.yaml": recipe.text}.items()}
    if outside := [path for path in wanted if not stays_inside(path)]:
        raise ValueError(f"a project's files stay in its folder: {outside}")
    try:
        real = folder.resolve()
        real.parent.mkdir(parents=True, exist_ok=True)
        with exclusive(real):
            fresh = not is_project(real)
            before = _earlier_manifest(folder, source, force)
            plan = plan_update(real, wanted, before, source, force)
            revision = Revision(real, wanted, before, plan)
            circuit = revision.changes()
            board_backup, old_project = revision.board_backup()
            after = Manifest(plan.records, version=__version__)
            _carry_out(real, plan, old_project, before, after)
    except OSError as error:
        raise DotbarError(
            f"{folder}: cannot write the project: {error.strerror}. Nothing in it was changed.\n"
            "  Check for a full disk, a read-only folder or a file open in another program; or choose a folder with -o."
        ) from None
    return Written(
        folder,
        fresh,
        changed=tuple(plan.write),
        removed=tuple(plan.remove),
        kept=tuple(plan.kept),
        left=tuple(plan.left),
        backups=tuple(plan.backups),
        circuit=circuit,
        board_backup=board_backup,
        other_version=before.version if before.version != after.version else "",
    )


def _earlier_manifest(folder: Path, source: Path | None, force: bool) -> Manifest:
    if is_project(folder):
        try:
            return read_manifest(folder)
        except DamagedManifest:
            if not force:
                raise
    elif folder.is_dir():
        others = [each for each in folder.iterdir() if not (source and each.resolve() == source.resolve())]
        if names := sorted({each.name for each in others} - _HARMLESS):
            raise DotbarError(
                f"{folder} is not a dotbar-kicad project: it holds {names[0]} and has no {MANIFEST}. "
                "Nothing was written.\n  Choose a new or empty folder with -o."
            )
    elif folder.exists():
        raise DotbarError(f"{folder} is a file, not a folder. Nothing was written.\n  Choose another with -o.")
    return Manifest()


def _carry_out(folder: Path, plan: Update, old_project: dict[str, bytes], before: Manifest, after: Manifest) -> None:
    if not (plan.write or plan.remove) and after == before:
        return
    # If the power fails half way, the first manifest lets the next run know both old and new files for ours.
    changes: list[Change] = [
        (MANIFEST, Manifest({**before.pending, **before.files}, plan.records, before.version).to_bytes()),
        *(old_project | plan.backups).items(),
        *plan.write.items(),
        *((path, None) for path in plan.remove),
        (MANIFEST, after.to_bytes()),
    ]
    existed = folder.exists()
    folder.mkdir(exist_ok=True)
    try:
        apply_changes(folder, changes)
    except BaseException:
        if not existed:
            with suppress(OSError):
                folder.rmdir()
        raise
