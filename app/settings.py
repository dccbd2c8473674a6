"""What the window remembers between starts: one JSON file."""

import json
import logging
from contextlib import suppress
from pathlib import Path
from typing import Any

from app.folders import settings_folder
from processing.errors import WriteError
from processing.plain import from_plain, to_plain
from storage.files import written_whole

FORMAT_VERSION = 1

log = logging.getLogger(__name__)


class Settings:
    """Keys that this version does not know are kept, for the version that wrote them."""

    def __init__(self, path: Path | None = None) -> None:
        self.path = path or settings_folder() / "settings.json"
        self.problem = ""
        """Why the stored settings could not be used, if they could not."""
        self._values = {"format_version": FORMAT_VERSION} | self._read()

    def get(self, key: str, default: Any = None) -> Any:
        """The stored value, unless it is of another type than the default."""
        value = self._values.get(key, default)
        kind = (int, float) if isinstance(default, float) else type(default)
        return value if default is None or isinstance(value, kind) else default

    def get_as(self, key: str, hint: Any, default: Any) -> Any:
        """A dataclass, or a tuple of them."""
        try:
            return from_plain(hint, self._values[key])
        except (KeyError, TypeError, ValueError):
            return default

    def set(self, key: str, value: Any) -> None:
        plain = to_plain(value)
        if key in self._values and self._values[key] == plain:
            return
        self._values[key] = plain
        try:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            with written_whole(self.path, force=True) as temporary:
                temporary.write_text(json.dumps(self._values, indent=1), encoding="utf-8")
        except (OSError, WriteError) as error:  # No reason to interrupt a recording.
            log.warning("Settings were not saved: %s", error)

    def _read(self) -> dict[str, Any]:
        try:
            return dict(json.loads(self.path.read_bytes()))
        except FileNotFoundError:
            return {}
        except (OSError, ValueError, TypeError, RecursionError) as error:
            kept = self.path.with_suffix(".damaged.json")
            with suppress(OSError):
                self.path.replace(kept)
            self.problem = (
                f"The settings could not be read ({error}), so defaults apply. They are kept as {kept}."
            )
            return {}
