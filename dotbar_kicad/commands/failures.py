"""Any exception as a message and an exit status."""

import os
import traceback
from pathlib import Path

from dotbar_kicad.errors import DotbarError
from dotbar_kicad.frozen import frozen

DEBUG_VARIABLE = "DOTBAR_DEBUG"


@frozen
class Failure:
    message: str
    status: int = 1


def failure_of(error: Exception) -> Failure:
    if isinstance(error, DotbarError):
        return Failure(str(error), error.exit_status)
    if isinstance(error, OSError) and error.strerror:
        return Failure(f"{error.filename or 'dotbar-kicad'}: {error.strerror}.")
    if os.environ.get(DEBUG_VARIABLE):
        return Failure("".join(traceback.format_exception(error)))
    place = traceback.extract_tb(error.__traceback__)[-1]
    return Failure(
        f"This is a bug in dotbar-kicad: {type(error).__name__} in {Path(place.filename).name}:{place.lineno}: {error}"
        f"\n  Please report it with the recipe. {DEBUG_VARIABLE}=1 shows the full traceback."
    )
