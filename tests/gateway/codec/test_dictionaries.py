"""The dictionaries of FIX 4.2 and FIX 5.0 SP2, and those that the venue prints."""

from xml.etree import ElementTree

import pytest

from gateway.codec.versions import fix_version, stock_dictionary
from tests.fix_client import stamp, wrap
from tests.layouts import objections
from tests.quickfix_process import STOCK_FILES
from vistula.cli.dictionary import quickfix_dictionary

LAST_TAG = 1504  # of FIX 5.0 SP2 without its extension packs


@pytest.mark.parametrize("name", ["4.2", "5.0SP2"])
def test_table_of_facts_agrees_with_the_stock_dictionary(name):
    ours, files = stock_dictionary(name), STOCK_FILES[fix_version(name).begin_string.decode()]
    roots = [ElementTree.parse(each).getroot() for each in files]
    fields = {each.get("name"): each for root in roots[::-1] for each in root.find("fields")}
    components = {each.get("name"): each for root in roots for each in root.find("components")}

    def theirs(nodes, required=True):
        for node in nodes:
            needed = required and node.get("required") == "Y"
            if node.tag == "component":
                yield from theirs(components[node.get("name")], needed)
            elif (tag := int(fields[node.get("name")].get("number"))) <= LAST_TAG:
                yield tag, needed, list(theirs(node))

    def listed(block):
        groups = {tag: listed(group) for tag, group in block.groups.items()}
        return [(tag, tag in block.required, groups.get(tag, [])) for tag in block.positions]

    numbers = (int(each.get("number")) for each in fields.values())
    assert set(ours.fields) == {tag for tag in numbers if tag <= LAST_TAG}
    for tag, field in ours.fields.items():
        stock = fields[field.name]
        assert int(stock.get("number")) == tag
        if field.type != "boolean" and tag not in (35, 166):  # 166 has a value with spaces
            assert field.values == {each.get("enum").encode() for each in stock}
    for message in (each for root in roots for each in root.find("messages")):
        kind = message.get("msgtype").encode()
        body = [] if kind in ours.unread else message
        members = [*roots[0].find("header"), *body, *roots[0].find("trailer")]
        assert listed(ours.message(kind)) == list(theirs(members))


@pytest.mark.parametrize("name", ["4.2", "4.4", "5.0SP2"])
def test_quickfix_loads_the_printed_dictionary_and_judges_by_it(name, tmp_path):
    path = tmp_path / "vistula.xml"
    path.write_text(quickfix_dictionary(name))
    order = (
        f"35=D|49=BRK1|56=VISTULA|34=2|52={stamp()}|11=A|21=1|55=ACME|54=1|60={stamp()}|38=1|40=1|"
        "453=1|448=7|447=P|452=122|2376=24|1724=5|20001=Y|20003={}|"
    )
    begin = fix_version(name).begin_string.decode()
    (objection,) = objections([wrap(order.format(each), begin) for each in "45"], path).splitlines()
    assert "20003=5" in objection
