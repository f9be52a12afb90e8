"""A bounded cache for the order path, which compiles natively where `lru_cache` does not.

It is used as in `_KNOWN.get(key) or remember(_KNOWN, key, work_out(key))`.
"""

from typing import Final, TypeVar

_MOST: Final = 16_384
_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


def remember(memo: dict[_Key, _Value], key: _Key, value: _Value) -> _Value:
    if len(memo) >= _MOST:
        memo.clear()
    memo[key] = value
    return value
