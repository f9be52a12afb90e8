from tests import rules_index


def test_each_paragraph_in_the_rules_page_names_its_tests():
    page, untested = rules_index.index()
    assert untested == []
    assert page == rules_index.RULES.read_text("utf-8"), "run python -m tests.rules_index"
