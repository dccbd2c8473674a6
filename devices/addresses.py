"""Addresses of the form `SCHEME:TARGET?key=value&key=value`."""

import re
from collections.abc import Collection

from processing.errors import ParameterError

# Only `key=` after the mark makes a query, so `?`, `&` and `%` in a file's name stay as they are.
_QUERY = re.compile(r"\?(?=\w+=)")
_NEXT_SETTING = re.compile(r"&(?=\w+=)")


def parse_address(address: str, schemes: Collection[str], noun: str) -> tuple[str, str, dict[str, str]]:
    """The scheme, the target and the settings. `noun` says in an error what the address is of."""
    place, *query = _QUERY.split(address.strip(), maxsplit=1)
    scheme, _, target = place.partition(":")
    if scheme.lower() not in schemes:
        raise ParameterError(f"'{address}' is not {noun}. Begin with one of: {', '.join(schemes)}.")
    settings = [setting.split("=", 1) for text in query for setting in _NEXT_SETTING.split(text)]
    return scheme.lower(), target, dict(settings)
