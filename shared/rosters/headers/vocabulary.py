"""The names that rosters give their columns. Of two columns for one item, the one named earlier here is used."""

from itertools import product

from shared.sheets.wording import CURE_HEADING, HEADINGS, ID_HEADING, ROW_HEADING


def _after(prefixes: str, words: str) -> str:
    return " ".join(prefix + word for prefix, word in product(["", *prefixes.split()], words.split()))


def _both_ways(words: str, others: str) -> str:
    return " ".join(f"{a}{b} {b}{a}" for a, b in product(words.split(), others.split()))


_NAME = "氏名 名前 なまえ 芳名 姓名 フルネーム name fullname names"
_FAMILY = "姓 氏 名字 苗字 familyname lastname surname last"
_GIVEN = "名 下の名前 givenname givennames firstname forename first"
_KANA = "フリガナ カナ 読み仮名 よみがな 読み よみ 読み方 ひらがな カタカナ 振り仮名 仮名 kana furigana reading"
_LATIN = "ローマ字 英字 英語 英語表記 アルファベット romaji"
_BIRTH = "生年月日 出生の年月日 誕生日 birth"
_HOME = "住所 現住所 自宅住所 address"
_PHONE = (
    "電話番号 電話 携帯電話 携帯電話番号 携帯番号 携帯 自宅電話 固定電話 tel phone mobile メール メールアドレス email"
)

SPELLINGS = {
    "id": ID_HEADING.replace(" ", ""),
    "ignore": f"{ROW_HEADING} {CURE_HEADING}",
    "serial": "no № # 番号 連番 通番 通し番号 整理番号 項番 順番 受付番号 避難者番号 受付no number "
    "回答番号 回答id 申請番号 レコード番号 recordnumber responseid submissionid",
    "household": "世帯番号 世帯no 世帯 世帯id 世帯コード 家族番号 household householdid householdno familyid",
    "relationship": "続柄 続き柄 世帯主との続柄 世帯主との関係 代表者との続柄 relationship relation",
    "written_at": "記入日時 記入日 記入年月日 更新日時 更新日 確認日時 確認日 登録日時 登録日 受付日時 受付日 "
    "タイムスタンプ timestamp updated lastupdated",
    "written_time": "記入時刻 記入時間 受付時刻 受付時間 確認時刻",
    "name": f"{_NAME} {_both_ways(_NAME, '漢字')} 避難者 患者 傷病者 入居者 利用者",
    "family_name": _after(f"{_NAME} 漢字 氏名漢字", _FAMILY) + " 姓漢字",
    "middle_name": "ミドルネーム middlename",
    "given_name": _after(f"{_NAME} 漢字 氏名漢字", _GIVEN) + " 名漢字",
    "kana": f"{_KANA} {_both_ways(_NAME, _KANA)} しめい nameinkatakana katakana",
    "family_kana": f"{_both_ways(_after('氏名', _FAMILY), _KANA)} {_after(f'{_KANA} 氏名', 'セイ')} 氏名カナ姓 "
    "カナ氏名姓 氏名フリガナ姓",
    "given_kana": f"{_both_ways(_after('氏名', _GIVEN), _KANA)} {_after(f'{_KANA} 氏名', 'メイ')} 氏名カナ名 "
    "カナ氏名名 氏名フリガナ名",
    "latin_name": f"{_LATIN} {_both_ways(_NAME, _LATIN)}",
    "alias": "通称 通称名 別名 旧姓 旧氏 ニックネーム 愛称 alias nickname maidenname alsoknownas alternatenames",
    "birth_date": f"{_BIRTH} 出生年月日 出生日 たんじょうび せいねんがっぴ 生まれ 生年月 生年月日西暦 "
    "生年月日和暦 dateofbirth birthdate "
    "birthday dob born " + _both_ways("生年月日", "年齢"),
    "birth_era": _after(_BIRTH, "元号 年号") + " 生年元号",
    "birth_year": _after(_BIRTH, "年 year") + " 生年 出生年 生まれ年 誕生年 yearofbirth",
    "birth_month": _after(_BIRTH, "月 month") + " 生月 出生月 誕生月",
    "birth_day": _after(_BIRTH, "日 day") + " 生日",
    "age": "年齢 年令 満年齢 歳 才 年代 推定年齢 年齢層 age approxage",
    "sex": "性別 せいべつ 男女 性 男女別 性別コード sex gender mf",
    "sex_and_age": _both_ways("性別", "年齢"),
    "male": _after("性別", "男 男性"),
    "female": _after("性別", "女 女性"),
    "postal_code": _after(_HOME, "郵便番号 〒") + " 郵便 zip zipcode postcode postalcode homepostalcode",
    "address": "被災時住所 被災前住所 被災時の住所 被災前の住所 避難前住所 避難前の住所 被災住所 自宅住所 "
    "自宅の住所 自宅 住所 "
    "現住所 住民票住所 住民票の住所 住民票上の住所 住所地 じゅうしょ 住居 住居地 避難元住所 "
    "元の住所 addressinjapan currentaddress 居住地 住まい homeaddress address residence 住所1 address1 "
    "addressline1",
    "prefecture": _after(_HOME, "都道府県 都道府県名 県 県名") + " prefecture state homestate",
    "municipality": _after(
        _HOME, "市区町村 市町村 市区町村名 市町村名 市町 市町名 区市町村 居住市町村 市区郡 郡市区 郡市区町村"
    )
    + " city municipality homecity",
    "town": _after(_HOME, "町名 町域 町字 大字 町丁目 町丁名 字名 町域名") + " town homeneighborhood",
    "street": _after(
        _HOME,
        "番地 丁目 番 号 地番 丁目番地 番地等 町名番地 町域番地 番地以下 番地以降 丁目番地号 番地号 "
        "以降の住所 それ以降の住所 市区町村以降",
    )
    + " 住所2 street streetaddress address2 addressline2 homestreet",
    "building": _after(_HOME, "建物名 建物 方書 マンション名 アパート名 建物名部屋番号 建物名等") + " 住所3 building",
    "nationality": "国籍 こくせき 出身国 country 国籍地域 nationality citizenship",
    "description": "その他個人を識別する情報 個人を識別するための情報 識別情報 特徴 身体的特徴 身体特徴 服装 "
    "着衣 所持品 "
    "特徴着衣 着衣特徴 身体の特徴 人相着衣 特徴服装 description features",
    "status": "負傷の該当 負傷疾病の該当 負傷 負傷の有無 負傷有無 けがの有無 怪我の有無 けが 怪我 負傷等の有無 injured",
    "safety": "安否 安否状況 安否確認 安否情報 安否区分 安否確認結果 安否確認状況 確認状況 生死 存否 消息 safety",
    "evacuation": "避難状況 避難状態 避難区分 避難形態 所在確認 所在状況 連絡状況 救助状況 点呼 点呼結果",
    "seen": "避難済 避難済み 避難完了 避難確認 避難の有無 避難有無 安否確認済 安否確認済み 生存確認 生存確認済 "
    "所在確認済 safe found evacuated accountedfor",
    "state": "状態 現在の状況 負傷区分 傷病区分 転帰 状況 現況 現状 ステータス 被害状況 被害区分 "
    "人的被害 status outcome",
    "health": "健康状態 体調 容体 容態 health",
    "deceased": "死亡 deceased",
    "severity": "負傷の程度 程度 重症度 初診時程度 負傷程度 けがの程度 怪我の程度 傷病の程度 severity",
    "triage": "トリアージ トリアージ区分 トリアージ色 トリアージ結果 トリアージタグ トリアージタッグ タグ色 triage",
    "injury": "傷病名 診断名 負傷部位 負傷の状況 負傷状況 けがの状況 怪我の状況 けがの状態 負傷内容 "
    "傷病内容 傷病の状況 injury injuries diagnosis",
    "condition": "負傷または疾病の状況 症状 病状 condition",
    "location": "居所 現在地 現在の避難先 現在の避難場所 現在の所在地 滞在先 evacuationsite 現在の所在 所在 "
    "居場所 現在の居場所 避難所 避難所名 避難先 避難先名 避難場所 "
    "避難施設 避難施設名 "
    "収容先 収容場所 収容施設 入院先 搬送先 搬送先病院 搬送先医療機関 収容医療機関 病院名 医療機関名 医療機関 施設名 "
    "location currentlocation lastknownlocation whereabouts shelter sheltername hospital",
    "location_address": "避難所住所 避難所の住所 避難先住所 避難先の住所 避難所所在地 施設住所 shelteraddress",
    "location_kind": "",
    "departed_on": "退所日 退所日時 退所年月日 退去年月日 退去日時 退出日 退院日 退院日時",
    "contact": f"連絡先 {_after('連絡先', _PHONE)} contact phonenumber phoneno telephone mobilephone emailaddress",
    "remarks": "備考欄 特記事項 特記 摘要 メモ その他 コメント notes note comment comments remark memo",
    "evacuee": "",
    "protected": "",
    "family": "consent.family",
    "acquaintance": "consent.acquaintance",
    "others": "consent.others",
    "inquiries": "",
    "consent_changed": "",
    "abuse": "",
    "death": "死亡の日時、場所及び状況 死亡の状況 死亡状況",
    "cause_of_death": "死因 死亡原因 causeofdeath",
    "death_time": "死亡の日時 死亡日 死亡年月日 死亡時刻 死亡確認日時 死亡確認日 死亡推定日時 dateofdeath timeofdeath",
    "death_place": "死亡の場所 placeofdeath",
    "remains": "遺体が安置されている場所 遺体の所在 死体の所在 安置場所 安置所 遺体安置場所 遺体収容場所 "
    "遺体安置所 安置先 mortuary",
    "giver_name": "同意回答者 ⑪の同意回答者名 同意回答者氏名",
    "giver_relationship": "同意回答者続柄",
    "giver_address": "同意回答者住所",
    "giver_contact": "同意回答者連絡先",
}
for _field, _heading in HEADINGS.items():
    SPELLINGS[_field] = f"{SPELLINGS.get(_field, '')} {_heading}".lstrip()

# A column may also be declared to be one of these.
HOUSEHOLD_HEAD, NAME_AND_KANA, MEMBER, UNKNOWN = "household_head", "name_and_kana", "member", "unknown"
FIELDS = [*SPELLINGS, HOUSEHOLD_HEAD, NAME_AND_KANA, MEMBER, UNKNOWN]
# For the upload page, where the first spelling would not say what the field is.
DESCRIBED = {
    "ignore": "（取り込まない）",
    "serial": "通し番号",
    "birth_era": "生年月日の元号",
    "birth_year": "生年月日の年",
    "birth_month": "生年月日の月",
    "birth_day": "生年月日の日",
    "sex_and_age": "性別と年齢",
    "male": "男なら○",
    "female": "女なら○",
    "deceased": "死亡なら○",
    "seen": "確認できたら○",
    "inquiries": "すべての照会への回答",
    "abuse": "DVなどへの配慮",
    HOUSEHOLD_HEAD: "世帯主の氏名",
    NAME_AND_KANA: "氏名とフリガナ",
    MEMBER: "一緒にいる家族（別の人）",
    UNKNOWN: "（不明：備考に残す）",
}
NAMES = frozenset(
    ["name", "family_name", "given_name", "kana", "family_kana", "given_kana", "latin_name", NAME_AND_KANA]
)
ADDRESS_PARTS = ("prefecture", "municipality", "town", "address", "street", "building")
FORM_2_ONLY = frozenset(["death", "cause_of_death", "death_time", "death_place", "remains"])
# Columns that exist to say whether someone was seen.
ABOUT_BEING_SEEN = frozenset(["safety", "evacuation", "seen"])
# A blank heading after one of these continues it.
SPANNING = ("name", "kana", "birth_date", "address")
# Several columns may hold these, and all are read.
REPEATABLE = {"ignore", "serial", "alias", "street", "building", "description", "state", "injury", "condition"}
REPEATABLE |= {"location", "contact", "remarks", "family", "acquaintance", "others", "inquiries", "abuse", "death"}
REPEATABLE |= {"health", MEMBER, *ABOUT_BEING_SEEN}

# What a heading may say of the person themselves.
THE_PERSON = (
    "本人|避難者|患者|傷病者|負傷者|死亡者|死者|故人|入所者|入院者|利用者|被災者|対象者|住民|"
    "児童|生徒|園児|要支援者|要配慮者|入居者|受診者|被害者|宿泊者|学生|行方不明者|安否不明者"
)
THE_PERSON += "|patient'?s?|evacuee'?s?|person'?s?|victim'?s?"
THE_HOUSEHOLD = "世帯主|世帯代表者?|代表者|世帯員|同居家族|家族"
SOMEONE_ELSE = (
    f"{THE_HOUSEHOLD}|緊急|通訳|キーパーソン|相談者|依頼者|探して|保護者|担当|記入者|受付者|確認者|報告者|届出|通報|申請者|親族|親戚|遺族|配偶者|父|母|後見|保証|引受"
    "|引き?取|同伴|同行|付き?添|介助|介護者|(?<!要)支援者|ケアマネ|医師|主治|同意回答者|連絡先|ペット|emergency|guardian"
    "|kin|parent|spouse|relative|doctor|staff|reporter|contact|head"
)
SOMEWHERE_ELSE = (
    "勤務|職場|退院|学校|本籍|避難先|避難所|転出|転居|転院|退所|退去|搬送|滞在|居所|病院|施設|"
    "発見|死亡|送付|旧|実家|work"
)
