from shared.memo import Memo, forget_all


def test_a_memo_keeps_no_long_text_and_no_more_than_its_limit():
    memo = Memo(str.upper, most=3)
    assert [memo[text] for text in ("a", "b", "c", "d", "e" * 81)] == ["A", "B", "C", "D", "E" * 81]
    assert list(memo) == ["d"]
    memo.learn(["f" * 81, *"ghijk"], lambda texts: [text.upper() for text in texts])
    assert memo == {"g": "G", "h": "H", "i": "I"}


def test_every_memo_can_be_made_to_forget():
    memo = Memo(str.upper, most=3)
    assert memo["a"] == "A"
    forget_all()
    assert not memo
