"""What Article 9(3) of Delegated Regulation (EU) 2017/584 has conformance testing cover."""

from typing import Final, NamedTuple


class Topic(NamedTuple):
    point: str
    title: str
    may_be_waived: bool = True


# By the names that a case gives in `covers`.
TOPICS: Final = {
    "matching": Topic("a", "Dealing with the venue's matching logic"),
    "data-flows": Topic("a", "Processing the data that goes to and from the venue"),
    "orders": Topic("b", "Entering, modifying and cancelling orders"),
    "iois": Topic("b", "Entering, modifying and cancelling indications of interest"),
    "static-data": Topic("b", "Downloading static data"),
    "market-data": Topic("b", "Downloading market data"),
    "business-data": Topic("b", "Other business data flows"),
    "connectivity": Topic("c", "Connectivity", may_be_waived=False),
    "cancel-on-disconnect": Topic("c", "Cancel on disconnect"),
    "feed-loss": Topic("c", "Loss of the market data feed", may_be_waived=False),
    "throttles": Topic("c", "Throttles"),
    "recovery": Topic("c", "Recovery of lost messages", may_be_waived=False),
    "resumption": Topic("c", "Resumption of trading during the day", may_be_waived=False),
    "suspensions": Topic("c", "Suspended instruments", may_be_waived=False),
    "stale-data": Topic("c", "Stale market data", may_be_waived=False),
}
