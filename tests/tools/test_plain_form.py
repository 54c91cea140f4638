import pytest

from tools.plain_form import faults_in


@pytest.mark.parametrize(
    ("source", "word"),
    [
        ('"s" * (count != 1)', "boolean"),
        ("[body] * bool(parent)", "boolean"),
        ("[body] * caller.is_above", "boolean"),
        ("a if one else b if two else c", "conditional"),
        ("[[cell for cell in row] for row in rows]", "comprehensions"),
        ("[c for a in all_a for b in a for c in b]", "comprehensions"),
    ],
)
def test_a_terse_form_is_found(source, word):
    ((line, fault),) = faults_in(f"\n{source}")
    assert line == 2
    assert word in fault


@pytest.mark.parametrize("source", ['"-" * width', "a if one else b", "[cell for row in rows for cell in row if cell]"])
def test_an_ordinary_form_is_not(source):
    assert list(faults_in(source)) == []
