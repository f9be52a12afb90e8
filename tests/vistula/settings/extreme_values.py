"""Values at and beyond the edges of what a JSON schema describes, and TOML to hold them."""

import json
from datetime import timedelta

WHOLE = [0, 1, 2, 3, 6, 12, 30, 60, 100, 1000, 3660, 86_400, -1, -60, 2**31, 2**63, 2**64, 10**30]
WHOLE += [10**power - less for power in (6, 9, 12, 14) for less in (0, 1)]
DECIMAL = ["0", "0.0001", "0.01", "0.07", "1", "10", "99.9999", "100", "1000", "-1", "1e400", "nan"]
DECIMAL += [str(10**power - less) for power in (4, 6, 7, 9, 10, 12, 14) for less in (0, 1)]
DECIMAL += ["0.000000000001", "0." + "0" * 400 + "1", "9" * 5000]
REAL = [0, 5e-324, 0.001, 0.01, 1, 60, 86_400, 100_000, 1e10, 1e308, -1, 10**400]
TEXT = ["", " ", "x" * 64, "x" * 10_000, "x" * 20_000, "żółć😀", "a\x01b", "\0", "a\nb", "\ud800"]
DAYS = ["2011-01-01", "2098-12-31", "2099-01-01", "0001-01-01", "9999-12-31", "2028-02-29"]
DAYS += ["1 99999999999999999999 2027", "٣ ٣ 2027"]
TIMES = ["00:00:00", "00:00:01", "02:30:00", "09:00:00", "12:00:00", "17:00:00", "23:59:59.999999"]
TIMES += ["12:00:00.000001", "12:00:00+14:00"]
OFFSETS = ["", "", "", "+23:59", "-23:59"]
_STEPS = [1, 100, 1000, 10**4, 10**6, 10**7, 10**9, 10**12, 10**14 - 1]


class Values:
    """`known` gives, by key, values that mean something to the venue. `today` is a callable."""

    def __init__(self, random, known, today):
        self._random, self._known, self._today = random, known, today

    def draw(self, schema, root, key=""):
        choose, schema = self._random.choice, resolve(schema, root)
        if key in self._known and self._random.random() < 0.85:
            return choose(self._known[key])
        if "anyOf" in schema:
            kinds = [each for each in schema["anyOf"] if each.get("type") != "null"]
            return self.draw(choose(kinds), root, key)
        if "enum" in schema or "const" in schema:
            return choose(schema.get("enum") or [schema["const"]])
        edges = [schema[each] for each in ("minimum", "maximum") if each in schema] * 4
        match schema.get("type"), schema.get("format"):
            case "object", _:
                return self._table(schema, root)
            case "array", _ if key == "times":
                return sorted(self._random.sample(TIMES, self._random.randrange(2, 8)))
            case "array", _:
                items = schema.get("prefixItems") or [schema["items"]] * choose([0, 1, 1, 2, 3, 5])
                return [self.draw(each, root, key.removesuffix("s")) for each in items]
            case "boolean", _:
                return choose([True, False])
            case "integer", _:
                return choose(WHOLE + [int(each) for each in edges] + [1, 2, 10] * 3)
            case "number", _:
                return choose(REAL + edges)
            case _, "date":
                return self._day()
            case _, "date-time":
                return f"{self._day()}T{choose(TIMES)}{choose(OFFSETS)}"
            case _, "time":
                return choose(TIMES)
        return choose(DECIMAL if "examples" in schema or key == "factor" else TEXT)

    def _day(self):
        near = self._today() + timedelta(days=self._random.choice([-1, 0, 0, 0, 1, 1, 2, 3, 7]))
        return str(near) if self._random.random() < 0.75 else self._random.choice(DAYS)

    def _table(self, schema, root):
        if isinstance(values := schema.get("additionalProperties"), dict):
            is_by_day = schema.get("propertyNames", {}).get("format") == "date"
            keys = [self._day() if is_by_day else "PLN" for _ in range(self._random.randrange(3))]
            return {key: self.draw(values, root) for key in keys}
        properties = schema.get("properties", {})
        chance = min(0.5, 2 / (len(properties) or 1))
        return {
            key: self.draw(each, root, key)
            for key, each in properties.items()
            if key in schema.get("required", ()) or self._random.random() < chance
        }

    def change(self, document, schema, root):
        """Sets or removes one key, somewhere in the document."""
        table, key, described = self._random.choice(list(_keys(document, schema, root)))
        if key in table and self._random.random() < 0.15:
            del table[key]
        else:
            table[key] = self.draw(described, root, key)

    def push(self, document, root, is_allowed):
        """Takes one number, somewhere in the document, as far up or down as is allowed."""
        numbers = [each for each in _keys(document, root, root) if _ladder(each[2])]
        table, key, described = self._random.choice(numbers)
        ladder = _ladder(described)
        for table[key] in ladder if self._random.random() < 0.25 else reversed(ladder):
            if is_allowed(document):
                return


def _ladder(schema):
    schema = schema.get("anyOf", [schema])[0]
    if "examples" in schema:
        return ["0", "0.0001", "0.01", *(str(each) for each in _STEPS)]
    if schema.get("type") == "integer":
        return [schema.get("minimum", 1 - 10**14), 0, *_STEPS, schema.get("maximum", 2**64)]
    return []


def resolve(schema, root):
    if "$ref" not in schema:
        return schema
    for step in schema["$ref"].split("/")[1:]:
        root = root[step]
    return root


def _keys(value, schema, root):
    schema = resolve(schema, root)
    schema = resolve(schema.get("anyOf", [schema])[0], root)
    if isinstance(value, list) and "items" in schema:
        for each in value:
            yield from _keys(each, schema["items"], root)
    elif isinstance(value, dict):
        others = schema.get("additionalProperties")
        keys = schema.get("properties") or dict.fromkeys(value, others)
        for key, described in keys.items():
            yield value, key, described
            yield from _keys(value.get(key), described, root)


def toml(document):
    return "\n".join(f"{key} = {_inline(value)}" for key, value in document.items())


def _inline(value):
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{_inline(k)} = {_inline(v)}' for k, v in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii="\ud800" in value)
    return str(value).lower()
