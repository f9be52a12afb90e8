"""A market data subscriber's own picture of one instrument."""


def subscription(request_id="M", depth=0, types="01245 78B", symbols=("ACME",), how="263=1|265=1"):
    types = types.replace(" ", "")
    kinds = "".join(f"|269={each}" for each in types)
    named = "".join(f"|55={each}" for each in symbols)
    return (
        f"35=V|262={request_id}|{how}|264={depth}|267={len(types)}{kinds}|146={len(symbols)}{named}"
    )


class Picture:
    def __init__(self):
        self.entries = {}
        self.trades = []

    def apply(self, replies):
        for reply in replies:
            if reply[35] == "W":
                self.entries = {_key(each): each for each in reply.entries(269) if each[269] != "2"}
            for entry in reply.entries(279):
                if entry[269] == "2":
                    self.trades.append((entry[270], int(entry[271])))
                    continue
                assert (_key(entry) in self.entries) == (entry[279] != "0"), reply
                self.entries[_key(entry)] = entry
                if entry[279] == "2":
                    del self.entries[_key(entry)]
        return self

    def book(self):
        def side(code, sign):
            levels = [
                (each.get(270), int(each[271]))
                for each in self.entries.values()
                if each[269] == code
            ]
            return sorted(levels, key=lambda level: sign * float(level[0]) if level[0] else -1e9)

        return [side("0", -1), side("1", 1)]

    def figure(self, entry_type, flag=None):
        entry = self.entries.get((entry_type, flag))
        return entry and tuple(entry[tag] for tag in (270, 271) if tag in entry)


def _key(entry):
    return entry[269], entry.get(270) if entry[269] in "01" else entry.get(286)
