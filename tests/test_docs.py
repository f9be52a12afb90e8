from tests import rules_index


def test_each_paragraph_in_the_rules_page_has_a_test():
    assert all(rules_index.paragraphs().values()), "a rulebook's heading or table was not found"
    assert rules_index.untested() == []


def test_index_of_the_rule_tests_is_up_to_date():
    written = rules_index.INDEX.read_text("utf-8")
    assert rules_index.index() == written, "run python -m tests.rules_index"
