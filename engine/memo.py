"""A bounded cache for the order path. Compiled, it is a third of the cost of `lru_cache`.

written = _WRITTEN.get(price) or remember(_WRITTEN, price, write(price))
"""

from typing import TypeVar

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


def remember(memo: dict[_Key, _Value], key: _Key, value: _Value, most: int = 16_384) -> _Value:
    if len(memo) >= most:
        memo.clear()
    memo[key] = value
    return value
