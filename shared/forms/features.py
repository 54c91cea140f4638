"""The fixed words of a description (表4-1). They are stored in Japanese, so that every counter can search by them."""

from shared.problems import Phrase

_HEIGHTS = [(100, 150), (150, 170), (170, 180), (180, 200)]

FEATURES: dict[Phrase, list[Phrase]] = {
    Phrase("年齢", "Age"): [
        Phrase("幼児", "Small child"),
        *(Phrase(f"年齢{age}代", f"{age} to {age + 9}") for age in range(10, 80, 10)),
        Phrase("年齢80代以上", "80 or over"),
    ],
    Phrase("血液型", "Blood type"): [Phrase(f"血液型{kind}型", kind) for kind in ("A", "B", "O", "AB")],
    Phrase("身長", "Height"): [
        Phrase("身長100cm以下", "Up to 100 cm"),
        *(Phrase(f"身長{low}cmから{high}cm程度", f"{low} to {high} cm") for low, high in _HEIGHTS),
        Phrase("身長200cm以上", "200 cm or over"),
    ],
    Phrase("頭髪", "Hair"): [
        Phrase(f"頭髪{ja}", en)
        for ja, en in [
            ("黒", "Black"),
            ("白", "White"),
            ("金", "Blond"),
            ("茶", "Brown"),
            ("赤", "Red"),
            ("その他", "Other"),
        ]
    ],
    Phrase("目の色", "Eyes"): [
        Phrase(f"目の色{ja}", en)
        for ja, en in [("黒", "Black"), ("茶", "Brown"), ("青", "Blue"), ("緑", "Green"), ("その他", "Other")]
    ],
    Phrase("本人の意思確認", "Could they be asked?"): [Phrase("意思確認不可", "Could not be asked")],
}
