import unicodedata

from hypothesis import given
from hypothesis import strategies as st

from shared.japanese.folding import as_one_text, fold, fold_ahead, narrow
from shared.memo import forget_all

# Marks that join their neighbour, spaces of each width, and the separator itself.
TEXTS = st.lists(st.text("かカｶﾞ゛\u3099\u0301eΣ髙𠮷１㍿ \u3000\n\u200b\0", max_size=5) | st.text(max_size=5))


@given(TEXTS)
def test_texts_folded_together_are_as_if_folded_one_by_one(texts):
    forget_all()
    one_by_one = [fold(text) for text in texts]
    forget_all()
    fold_ahead(texts)
    assert [fold(text) for text in texts] == one_by_one
    assert as_one_text(narrow, texts) == [narrow(text) for text in texts]


@given(st.text().filter(lambda text: not {"\u3099", "\u309a"} & {*unicodedata.normalize("NFKC", text)}))
def test_narrowing_is_nfkc_with_single_spaces(text):
    assert narrow(text) == " ".join(unicodedata.normalize("NFKC", text).split())
