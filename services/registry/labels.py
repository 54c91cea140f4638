"""What the registry's pages and its register call things."""

from services.registry.register import Registered
from shared.problems import Phrase
from shared.web.labels import Labels

LINES = {
    "any": Phrase("インターネットも可", "Internet too"),
    "government": Phrase("LGWANのみ", "Government network only"),
}
STANDINGS = {
    "initial": Phrase("初期パスワード", "Initial password"),
    "active": Phrase("使用中", "In use"),
    "withdrawn": Phrase("返却済み", "Withdrawn"),
    "disabled": Phrase("使用不能", "Disabled"),
}
KINDS = {
    "alert": Phrase("警告", "Alert"),
    "sign_in": Phrase("ログイン・ログアウト", "Sign-in or out"),
    "entry": Phrase("入力", "Entry"),
    "search": Phrase("検索", "Search"),
    "view": Phrase("閲覧", "View"),
    "export": Phrase("書き出し", "Export"),
    "answer": Phrase("回答", "Answer"),
    "merge": Phrase("統合・別人", "Merge or distinction"),
    "deletion": Phrase("取消・削除", "Deletion"),
    "change": Phrase("変更・報告", "Change or report"),
    "account": Phrase("IDの管理・監査", "IDs and audit"),
    "incident": Phrase("事案の管理", "Incident"),
}
ALERTS = {
    "searches": Phrase("1時間の検索・照会が多すぎます", "Unusually many searches in an hour"),
    "exports": Phrase("1時間の書き出しが多すぎます", "Unusually many exports in an hour"),
    "people": Phrase("1時間に見た人数が多すぎます", "Unusually many people seen in an hour"),
    "failed_sign_ins": Phrase("ログインの失敗が続いています", "Many failed sign-ins"),
}
REGISTER_HEADINGS = [
    "ユーザID",
    "状態",
    "接続回線",
    "区分",
    "氏名",
    "所属",
    "連絡先",
    "備考",
    "配付",
    "パスワード設定",
    "返却",
]


def register_row(account: Registered) -> list[str]:
    labels = Labels("ja")
    times = (labels.value("", at) for at in (account.issued_at, account.password_set_at, account.withdrawn_at))
    kind = (STANDINGS[account.standing].ja, LINES[account.line].ja, labels.value("role", account.role))
    return [account.user, *kind, account.holder, account.department, account.contact, account.remarks, *times]


def with_its_row(field: str, phrase: Phrase) -> Phrase:
    word, _, rest = field.partition(" ")
    number, _, column = rest.partition(" ")
    return (
        Phrase(f"{number}行目 {column}：{phrase.ja}", f"Row {number}, {column}: {phrase.en}")
        if word == "row"
        else phrase
    )
