from tests.cli.reference import PAGE, page


def test_the_commands_page_is_current(tmp_path):
    assert PAGE.read_text(encoding="utf-8") == page(tmp_path), "Run python -m tests.cli.reference"
