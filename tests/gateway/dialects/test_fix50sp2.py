"""Expected values are those of the FIX 5.0 SP2 specification."""

from tests.fix_client import FIXT, check, stamp
from tests.gateway.dialects.sessions import floor_with, outcomes
from tests.subscriber import subscription


def test_fill_and_its_contract_note(make_floor):
    floor, own = floor_with(make_floor, "5.0SP2")
    copy = floor.log_on("COPY", begin=FIXT)
    data = "1138=1000|453=1|448=77|447=P|452=3"
    check(own.buy(5000, "10", data, id="A", symbol="X"), "1128=9|150=0|1138=1000|448=77")
    assert floor.book("X") == [[("10.00", 1000)], []]
    floor.two.sell(40, "10", symbol="X")
    check(own.take(), "150=F|39=1|32=40|880=1")
    (note,) = check(copy.take(), "35=AE|1128=9|1003=1|1116=1|1117=OWN|1119=1|15=PLN|381=400.00")
    assert 15 not in note.entries(54)[0]
    check(copy.ask("35=AD|568=R|569=0"), "35=AQ|748=1", "35=AE|1003=1|570=Y")


def test_order_id_alone_names_an_order(make_floor):
    _, own = floor_with(make_floor, "5.0SP2")
    own.buy(10, "10", id="A", symbol="X")
    names = f"55=X|54=1|60={stamp()}"
    check(own.ask(f"35=G|37=1|11=B|{names}|38=20|40=2|44=10"), "150=5|41=A|38=20")
    check(own.ask("35=H|37=1|55=X|54=1"), "150=I|11=B")
    check(own.ask("35=H|55=X|54=1"), "150=I|39=8|58=UNKNOWN_ORDER*")
    check(own.ask(f"35=F|11=C|{names}"), "35=9|41=|58=MISSING_FIELD*")
    check(own.ask(f"35=F|37=9|11=D|{names}"), "35=9|102=1")
    check(own.ask(f"35=F|37=1|11=E|{names}"), "150=4|41=B")


def test_each_field_is_honoured_or_refused(make_floor):
    unserved = (
        "1138=0 1138=1000|1084=3 1138=1000|1083=1 1082=5 1089=10 1090=1 1091=N 1092=1 1080=1 "
        "1100=4|1101=1|1102=10.50 1094=2 1098=Y 18=i 18=T 18=m 59=9 40=Q 167=CFD 1194=0 1390=0 "
        "957=1|958=A 1461=1|1462=BRK2 386=1|336=1|625=2 797=Y"
    )
    conflicting = "1138=1000|111=1500 1138=1000|1088=1500 1300=bondspot 386=1|336=6 1094=5 167=FRN"
    taken = "1138=1000|1084=1|1083=2|1088=1000.0 1300=globalconnect|386=1|336=1 18=h 1091=Y 167=DR"
    expected = {
        **dict.fromkeys(unserved.split(), "UNSUPPORTED"),
        **dict.fromkeys(conflicting.split(), "CONFLICTING_FIELDS"),
        **dict.fromkeys(taken.split(), "waits"),
        "1088=10": "MISSING_FIELD",
        "18=o": "UNSUPPORTED",  # without cancel_on_disconnect
    }
    floor, own = floor_with(make_floor, "5.0SP2")
    copy = floor.log_on("COPY44")
    outcomes(floor, own, expected)
    assert len(copy.take()) == len(expected)  # each valid in FIX 4.4
    check(own.buy(10, None, "40=P|1094=5", symbol="X"), "150=0|1094=5|839=9.90")


def test_mass_requests_name_a_market_segment(make_floor):
    _, own = floor_with(make_floor, "5.0SP2")
    own.buy(10, "10", symbol="X")
    check(own.ask("35=AF|584=S|585=6|336=globalconnect"), "150=I|911=1")
    for name, scope in enumerate(("530=A", "530=9", "530=9|1300=bondspot", "530=7|1461=1|1462=B")):
        check(own.ask(f"35=q|11={name}|{scope}|60={stamp()}"), "35=r|531=0")
    request = f"35=q|11=M|530=9|1300=globalconnect|60={stamp()}"
    check(own.ask(request), "35=r|1369=M5|530=9|531=9|533=1", "150=4")


def test_trades_outside_the_book_take_root_parties(make_floor):
    floor, own = floor_with(make_floor, "5.0SP2")
    floor.trade(1, "10")
    own.ask(subscription(types="2", symbols=["X"]))
    block = "55=X|32=100000|31=10|552=1|54=1"
    check(own.ask(f"35=AE|{block}"), "35=j|380=5|58=MISSING_FIELD*")
    check(own.ask("35=AE|571=A|55=X|32=100000|31=10"), "35=AR|939=1|751=99|1328=MISSING_FIELD*")
    check(own.ask(f"35=AE|571=B|1390=0|{block}"), "35=AR|751=4")
    check(own.ask(f"35=AE|571=C|{block}|1154=USD"), "35=AR|58=CONFLICTING_FIELDS*")
    check(own.ask(f"35=AE|571=D|{block}|1009=5"), "35=AR|58=CONFLICTING_FIELDS*")
    floor.block(100_000, "10", by=floor.two, side=2, to="OWN")
    check(own.take(), "35=AE|856=1|1117=BRK2|1119=17")
    replies = own.ask(f"35=AE|571=E|1116=1|1117=BRK2|1118=D|1119=17|{block}")
    check(replies, "35=AR|939=0", "150=0", "150=F", "35=X|1003=2|828=1|625=")

    cross = f"35=s|548=X|549=1|550=0|1116=1|1117=9|1118=D|1119=12|55=X|60={stamp()}|40=2|44=10"
    check(own.ask(cross), "35=j|380=5")
    replies = own.ask(f"{cross}|552=2|54=1|11=F|38=100000|54=2|11=G|38=100000")
    check(replies[:4], *["150=0|448=9|452=12"] * 2, *["150=F"] * 2)


def test_market_data_status_and_reference_data(make_floor):
    floor, own = floor_with(make_floor, "5.0SP2")
    floor.one.buy(10, "10", symbol="X")
    by_order = subscription(types="0", symbols=["X"], how="263=0|266=N")
    check(own.ask(by_order), "35=W|779=20270105-09:00:00.000|278=E*")
    status = "35=f|1300=globalconnect|336=1|625=3|326=17|58=phase=continuous *"
    check(own.ask("35=e|324=S|55=X|263=0"), status)
    check(own.ask("35=g|335=G|1300=globalconnect|336=1|263=0"), "35=h|1300=globalconnect|340=2")
    check(own.ask("35=g|335=G|1300=nowhere|263=0"), "35=h|340=6|567=1")
    for request in ("559=4", "559=5|1300=globalconnect", "559=3|336=1"):
        check(own.ask(f"35=x|320=L|{request}"), "35=y|1300=globalconnect|55=X|561=1|336=1|625=3")
    check(own.ask("35=x|320=L|559=5|1300=bondspot"), "35=y|560=2")
    check(own.ask("35=R|131=Q|146=1|55=X"), "35=j|380=3|58=UNSUPPORTED*")
