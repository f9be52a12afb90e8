"""The names of the commoner tags and values, for people to read."""

from typing import Final


def _table(text: str) -> dict[str, str]:
    return dict(each.split("=") for each in text.split())


TAGS: Final = _table("""
    1=Account 6=AvgPx 7=BeginSeqNo 11=ClOrdID 14=CumQty 15=Currency 16=EndSeqNo 17=ExecID
    18=ExecInst 19=ExecRefID 20=ExecTransType 21=HandlInst 22=SecurityIDSource 31=LastPx 32=LastQty
    36=NewSeqNo 37=OrderID 38=OrderQty 39=OrdStatus 40=OrdType 41=OrigClOrdID 43=PossDupFlag
    44=Price 45=RefSeqNum 48=SecurityID 54=Side 55=Symbol 58=Text 59=TimeInForce 60=TransactTime
    97=PossResend 98=EncryptMethod 99=StopPx 102=CxlRejReason 103=OrdRejReason 108=HeartBtInt
    110=MinQty 111=MaxFloor 112=TestReqID 123=GapFillFlag 126=ExpireTime 141=ResetSeqNumFlag
    146=NoRelatedSym 150=ExecType 151=LeavesQty 262=MDReqID 263=SubscriptionRequestType
    264=MarketDepth 267=NoMDEntryTypes 268=NoMDEntries 269=MDEntryType 270=MDEntryPx
    271=MDEntrySize 278=MDEntryID 279=MDUpdateAction 346=NumberOfOrders 371=RefTagID
    372=RefMsgType 373=SessionRejectReason 380=BusinessRejectReason 432=ExpireDate
    434=CxlRejResponseTo 527=SecondaryExecID 554=Password 1137=DefaultApplVerID 1409=SessionStatus
""")
MESSAGES: Final = _table("""
    0=Heartbeat 1=TestRequest 2=ResendRequest 3=Reject 4=SequenceReset 5=Logout 6=IOI
    8=ExecutionReport 9=OrderCancelReject A=Logon B=News D=NewOrderSingle F=OrderCancelRequest
    G=OrderCancelReplaceRequest H=OrderStatusRequest V=MarketDataRequest
    W=MarketDataSnapshotFullRefresh X=MarketDataIncrementalRefresh Y=MarketDataRequestReject
    f=SecurityStatus h=TradingSessionStatus j=BusinessMessageReject AE=TradeCaptureReport
""")
_STATES: Final = _table("""
    0=New 1=PartiallyFilled 2=Filled 4=Canceled 5=Replaced 6=PendingCancel 8=Rejected 9=Suspended
    A=PendingNew C=Expired E=PendingReplace
""")
VALUES: Final = {
    "39": _STATES,
    "150": _STATES | _table("D=Restated F=Trade G=TradeCorrect H=TradeCancel I=OrderStatus"),
    "40": _table("1=Market 2=Limit 3=Stop 4=StopLimit K=MarketToLimit P=Pegged"),
    "54": _table("1=Buy 2=Sell"),
    "59": _table("0=Day 1=GTC 2=AtTheOpening 3=IOC 4=FOK 6=GoodTillDate 7=AtTheClose"),
}
