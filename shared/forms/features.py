"""The fixed words of a description (表4-1). They are stored in Japanese, so that every counter can search by them."""

from shared.translations.phrases import Phrase, Term, _

FEATURES: dict[Phrase, list[Term]] = {
    _("Age"): [
        Term("幼児", "Small child"),
        Term("年齢10代", "10 to 19"),
        Term("年齢20代", "20 to 29"),
        Term("年齢30代", "30 to 39"),
        Term("年齢40代", "40 to 49"),
        Term("年齢50代", "50 to 59"),
        Term("年齢60代", "60 to 69"),
        Term("年齢70代", "70 to 79"),
        Term("年齢80代以上", "80 or over"),
    ],
    _("Blood type"): [
        Term("血液型A型", "A"),
        Term("血液型B型", "B"),
        Term("血液型O型", "O"),
        Term("血液型AB型", "AB"),
    ],
    _("Height"): [
        Term("身長100cm以下", "Up to 100 cm"),
        Term("身長100cmから150cm程度", "100 to 150 cm"),
        Term("身長150cmから170cm程度", "150 to 170 cm"),
        Term("身長170cmから180cm程度", "170 to 180 cm"),
        Term("身長180cmから200cm程度", "180 to 200 cm"),
        Term("身長200cm以上", "200 cm or over"),
    ],
    _("Hair"): [
        Term("頭髪黒", "Black"),
        Term("頭髪白", "White"),
        Term("頭髪金", "Blond"),
        Term("頭髪茶", "Brown"),
        Term("頭髪赤", "Red"),
        Term("頭髪その他", "Other"),
    ],
    _("Eyes"): [
        Term("目の色黒", "Black"),
        Term("目の色茶", "Brown"),
        Term("目の色青", "Blue"),
        Term("目の色緑", "Green"),
        Term("目の色その他", "Other"),
    ],
    _("Could they be asked?"): [Term("意思確認不可", "Could not be asked")],
}
# 第4 2(2)ア asks for these in the description of someone who has died.
WORDS_ABOUT_A_DEATH = [
    Term("診断書等無し", "No certificate: no doctor has pronounced the death"),
    Term("発見された日時及び場所", "The time and place are those of discovery"),
]
