"""What we assume of a user's method, without reading its file."""

import json
from collections.abc import Mapping
from typing import Any

from scnd.errors import ScndError
from scnd.search.method import Method


class _AnyOptions(Method):
    def checked(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Any name and value will do that the summary can record."""
        checked = {}
        for name, value in given.items():
            try:
                checked[str(name)] = json.loads(json.dumps(value, default=lambda array: array.tolist()))
            except (AttributeError, TypeError, ValueError):
                wanted = "a number, text, or a list or dict of these"
                raise ScndError(f"the option {name} must be {wanted}, not {value!r}") from None
        return checked


METHOD = _AnyOptions(mb_per_thousand_flows=5)  # it may call `exact`
