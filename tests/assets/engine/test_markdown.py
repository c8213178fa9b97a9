from markdown_it import MarkdownIt

from crosscred.assets.engine._markdown import as_text


def test_a_files_name_stays_text_in_its_cell_of_a_table():
    name = "_a_ __b__ motor_2024.csv | *c* ![d](e) <img> `f` &amp; \\"
    tokens = MarkdownIt("js-default", {"html": True}).parse(f"| {as_text(name)} |\n|---|")
    [cell] = [token for token in tokens if token.type == "inline"]
    assert [(part.type, part.content) for part in cell.children] == [("text", name)]
    assert "motor_2024.csv" in as_text(name)
