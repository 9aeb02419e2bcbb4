"""How a rule's parameters get through the shell to its step."""

import hashlib
import json
import platform
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from scnd.files import replace_file

_FOLDER = Path(".snakemake/scnd-config")


def assignments(flag: str, values: Mapping[str, Any]) -> list[str]:
    """Such as `--option iterations=30`, in an order that the config's own does not change."""
    texts = {name: value if isinstance(value, str) else json.dumps(value) for name, value in values.items()}
    return [word for name in sorted(texts) for word in (flag, f"{name}={texts[name]}")]


def flags(values: Mapping[str, Any]) -> list[str]:
    """Such as `--time-limit 30`."""
    return [word for name, value in values.items() for word in (f"--{name.replace('_', '-')}", str(value))]


def config_file(name: str, keywords: Mapping[str, Any]) -> str:
    """The path of a file with a part of the config that flags cannot hold, for a step's `--config`.

    Its name ends in a hash of its content, so as one of a rule's `params` it reruns the job on any change.
    """
    return _stored(name, ".json", json.dumps(keywords, indent=1, sort_keys=True, default=str))


def for_shell(words: list[str]) -> list[str]:
    """On Windows, a file that holds these words: cmd.exe would act on the % and " in a user's text."""
    return [f"@{_stored('flags', '.json', json.dumps(words))}"] if platform.system() == "Windows" else words


def _stored(name: str, suffix: str, text: str) -> str:
    path = _FOLDER / f"{name}-{hashlib.sha256(text.encode()).hexdigest()[:16]}{suffix}"
    if not path.exists():
        with replace_file(path) as aside:
            aside.write_text(text, encoding="utf-8")
    return path.as_posix()
