"""`python -m scnd.pipeline STEP FLAGS`: a job that no public command does.

A step's flags are the keywords of its `run`. `--config FILE` gives further ones, as a JSON object.
"""

import argparse
import gc
import importlib
import inspect
import json
import sys
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args, get_origin

from scnd.console import escape_unprintable
from scnd.cores import cap_libraries
from scnd.errors import ScndError
from scnd.pipeline.steps import STEPS


def main() -> int:
    escape_unprintable()
    try:
        run_step(sys.argv[1:])
    except ScndError as error:
        print(error, file=sys.stderr)
        return 2
    return 0


def run_step(words: Sequence[str]) -> None:
    parser = argparse.ArgumentParser("python -m scnd.pipeline", add_help=not words[1:], allow_abbrev=False)
    parser.add_argument("step", choices=STEPS)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--config", type=_read_json, default={})
    # On Windows a rule passes its user's text in a file.
    words = [each for word in words for each in (_read_json(word[1:]) if _is_file_of_words(word) else [word])]
    job, rest = parser.parse_known_args(words)

    cap_libraries(job.threads)
    # What imports make lives as long as the job: searching it for garbage only costs time.
    gc.disable()
    run = importlib.import_module(f"scnd.pipeline.steps.{job.step}").run
    gc.freeze()
    gc.enable()
    run(**job.config, **_keywords(run, f"{parser.prog} {job.step}", rest), threads=job.threads)


def _keywords(run: Callable[..., None], command: str, words: list[str]) -> dict[str, Any]:
    parser = argparse.ArgumentParser(command, argument_default=argparse.SUPPRESS, allow_abbrev=False)
    mappings = {}
    for name, parameter in inspect.signature(run).parameters.items():
        flag, kind = f"--{name.replace('_', '-')}", parameter.annotation
        if get_origin(kind) in (dict, Mapping):
            mappings[name] = str if get_args(kind)[1] is str else _value
            parser.add_argument(flag, action="append", metavar="NAME=VALUE")
        elif get_origin(kind) in (list, Sequence):
            parser.add_argument(flag, nargs="*")
        elif kind in (str | None, int | None, float | None):
            # A rule's input may be an empty list.
            parser.add_argument(flag, type=get_args(kind)[0], nargs="?", const=None)
        else:
            parser.add_argument(flag, type=kind if kind in (int, float) else str)
    keywords = vars(parser.parse_args(words))
    for name in mappings.keys() & keywords.keys():
        pairs = (each.partition("=") for each in keywords[name])
        keywords[name] = {key: mappings[name](text) for key, _, text in pairs}
    return keywords


def _is_file_of_words(word: str) -> bool:
    return word.startswith("@.snakemake/")


def _read_json(path: str) -> Any:
    return json.loads(Path(path).read_text(encoding="utf-8"))


def _value(text: str) -> Any:
    with suppress(ValueError):
        return json.loads(text)
    return text


if __name__ == "__main__":
    sys.exit(main())
