"""How a job's arguments, a JSON object, get through the shell to its step."""

import hashlib
import json
import platform
from pathlib import Path
from typing import Any

from scnd.files import replace_file

_FOLDER = Path(".snakemake/scnd-arguments")


def for_shell(text: str) -> str:
    """The JSON itself, or on Windows `@` and the name of a file that holds it.

    cmd.exe takes 8,191 characters at most, and would act on the & | > and % in a user's text.
    The file is named by its content, so Snakemake still sees when the arguments change.
    """
    if platform.system() != "Windows":
        return text
    path = _FOLDER / f"{hashlib.sha256(text.encode()).hexdigest()[:32]}.json"
    if not path.exists():
        with replace_file(path) as aside:
            aside.write_text(text, encoding="utf-8")
    return f"@{path.as_posix()}"


def from_shell(word: str) -> dict[str, Any]:
    return json.loads(Path(word[1:]).read_text(encoding="utf-8") if word.startswith("@") else word)
