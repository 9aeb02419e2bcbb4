"""Gives back the spelling that YAML takes from names: it reads 007 as 7, 1.10 as 1.1 and NO as false."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

_LIMIT_DEPTHS = (1, 3)  # a study's keys, and a scenario's


@dataclass(frozen=True)
class _Scalar:
    text: str
    value: Any = field(compare=False)


class _Loader(yaml.SafeLoader):
    """Keeps the text of each scalar beside what YAML makes of it."""


def _keep_text(loader: yaml.SafeLoader, node: yaml.ScalarNode) -> _Scalar:
    return _Scalar(node.value, yaml.SafeLoader.yaml_constructors[node.tag](loader, node))


for _kind in ("int", "float", "bool", "timestamp"):
    _Loader.add_constructor(f"tag:yaml.org,2002:{_kind}", _keep_text)


def as_written(config: Mapping[str, Any], files: Iterable[str | Path]) -> dict[str, Any]:
    """Snakemake's merged config, with the scalars under `studies` spelt as they are in `files`."""
    restored = dict(config)
    for file in files:
        try:
            written = yaml.load(Path(file).read_text(encoding="utf-8"), _Loader)
        except yaml.YAMLError:
            continue  # JSON with tabs, which has no such scalars
        if "studies" in written and "studies" in restored:
            restored["studies"] = _restore(restored["studies"], written["studies"], 0)
    return restored


def _restore(parsed: Any, written: Any, depth: int) -> Any:
    if isinstance(written, _Scalar):
        # Another file, or --config, may have replaced the value.
        return written.text if type(parsed) is type(written.value) and parsed == written.value else parsed
    if isinstance(parsed, list) and isinstance(written, list) and len(parsed) == len(written):
        return [_restore(*pair, depth + 1) for pair in zip(parsed, written, strict=True)]
    if not isinstance(parsed, Mapping) or not isinstance(written, Mapping):
        return parsed
    restored: dict[Any, Any] = {}
    for key, value in parsed.items():
        spellings = [each for each in written if isinstance(each, _Scalar) and each.value == key]
        if len(spellings) > 1:  # 7 and 007, which YAML has merged
            restored |= {each.text: _all_text(written[each]) for each in spellings}
        elif spellings:
            restored[spellings[0].text] = _restore(value, written[spellings[0]], depth + 1)
        elif key == "options" and depth in _LIMIT_DEPTHS:  # a method takes these as they are typed
            restored[key] = value
        else:
            restored[key] = _restore(value, written.get(key), depth + 1)
    return restored


def _all_text(written: Any) -> Any:
    if isinstance(written, Mapping):
        return {_all_text(key): _all_text(value) for key, value in written.items()}
    if isinstance(written, list):
        return [_all_text(each) for each in written]
    return written.text if isinstance(written, _Scalar) else written
