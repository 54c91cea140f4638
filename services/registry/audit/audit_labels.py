"""What the audit page says in place of a note's code names. A sealed note never changes, so no name here may go."""

import re

from shared.bodies import bodies
from shared.problems import Language, Phrase
from shared.web.labels import Labels

_ACTIONS_ALIKE = {
    ("sign_in", "sign_in_by_form"): Phrase("ログイン", "Sign-in"),
    ("sign_out", "sign_out_by_form"): Phrase("ログアウト", "Sign-out"),
    ("store_entries", "store_sealed_entry"): Phrase(
        "安否情報の入力（1分ごとに1行）", "Entries made (a line for each minute)"
    ),
    ("list_own_entries",): Phrase("自分の入力の一覧", "Its own entries"),
    ("recall_entry",): Phrase("入力の呼び出し", "An entry recalled"),
    ("import_roster", "confirm_upload"): Phrase("名簿の取り込み", "A roster imported"),
    ("compare_roster", "preview_upload"): Phrase("名簿と前の名簿の比較", "A roster compared with earlier ones"),
    ("leak_page",): Phrase("IDが漏れたときの画面", "The page for a leaked ID"),
    ("list_entered_by", "list_leak_by_form"): Phrase("漏れたIDの入力の一覧", "A leaked ID's entries"),
    ("withdraw_entered_by", "withdraw_leak_by_form"): Phrase("漏れたIDの入力の取消", "A leaked ID's entries withdrawn"),
    ("clear_area", "clear_by_form"): Phrase("専用領域の消去", "The area cleared"),
    ("list_not_loaded_again",): Phrase("入れ直していない人の一覧", "Those not loaded again"),
    ("reinstate_entry", "reinstate_by_form"): Phrase("入力の入れ直し", "An entry brought back"),
    ("list_protection_alerts", "alerts_page"): Phrase("非表示の人についての警告", "Alerts about hidden people"),
    ("acknowledge_alert", "acknowledge_from_page"): Phrase("警告の確認", "An alert acknowledged"),
    ("list_area", "area_page"): Phrase("専用領域の一覧", "The area"),
    ("list_for_review", "review_page"): Phrase("要確認の一覧", "The review list"),
    ("list_suspects", "suspects_page"): Phrase("重複の疑いの一覧", "Suspected duplicates"),
    ("export_area", "export_from_page"): Phrase("専用領域の書き出し", "The area exported"),
    ("filled_form_3",): Phrase("様式第3号の印刷", "Form 3 printed"),
    ("filled_form",): Phrase("様式第1号・第2号の印刷", "Form 1 or 2 printed"),
    ("show_history", "person_page"): Phrase("個人の履歴", "A person's history"),
    ("withdraw_entry",): Phrase("入力の取消", "An entry withdrawn"),
    ("delete_person",): Phrase("個人の削除", "A person deleted"),
    ("stays_page",): Phrase("滞在者の一覧", "Who is staying"),
    ("record_departure",): Phrase("退去の記録", "A departure recorded"),
    ("undo_departure",): Phrase("退去の取消", "A departure undone"),
    ("end_stay",): Phrase("退去の記録・取消", "A departure recorded or undone"),
    ("settle_conflict",): Phrase("競合の解消", "A conflict settled"),
    ("reopen_conflict",): Phrase("競合の解消の取消", "A settlement undone"),
    ("acknowledge_decisions_above",): Phrase("上位の団体の判断の確認", "A decision from above acknowledged"),
    ("review_remarks",): Phrase("備考の確認", "Remarks reviewed"),
    ("lift_protection",): Phrase("支援措置の解除", "A protection lifted"),
    ("mark_as_two_people",): Phrase("別人の判断", "Marked as two people"),
    ("merge_people",): Phrase("統合", "A merge"),
    ("undo_decision",): Phrase("判断の取消", "A decision undone"),
    ("decide_from_page",): Phrase("個人についての判断", "A decision about a person"),
    ("change_holds", "hold_from_page"): Phrase("受付停止の切り替え", "A hold switched"),
    ("report", "report_from_page"): Phrase("安否情報の報告", "Safety information reported"),
    ("publish",): Phrase("共用領域への登録", "Sent to the shared area"),
    ("list_unreported", "report_page"): Phrase("未報告の一覧", "What is unreported"),
    ("set_automatic_reporting", "switch_automatic_reporting"): Phrase(
        "自動報告の切り替え", "Automatic reporting switched"
    ),
    ("search", "search_by_form"): Phrase("安否情報の検索", "A search for people"),
    ("export_search", "export_by_form"): Phrase("検索結果の書き出し", "A search exported"),
    ("export_pfif", "pfif_from_page"): Phrase("PFIFの書き出し", "PFIF exported"),
    ("public_list_page",): Phrase("公表用の名簿", "A list for publication"),
    ("public_list_file",): Phrase("公表用の名簿の書き出し", "A list for publication exported"),
    ("counter_page",): Phrase("照会の画面", "The counter's page"),
    ("answer_inquiry", "inquire_by_form"): Phrase("照会への回答", "An inquiry answered"),
    ("list_inquiries", "answers_page"): Phrase("回答の一覧", "The list of answers"),
    ("show_inquiry", "answer_page"): Phrase("回答の控え", "The copy of an answer"),
    ("filled_form_4",): Phrase("様式第4号の印刷", "Form 4 printed"),
    ("filled_form_5",): Phrase("様式第5号の印刷", "Form 5 printed"),
    ("list_watches", "watches_page"): Phrase("待機中の照会の一覧", "Watched inquiries"),
    ("begin_watch",): Phrase("照会の待機の開始", "A watch begun"),
    ("end_watch",): Phrase("照会の待機の終了", "A watch ended"),
    ("switch_watch",): Phrase("照会の待機の切り替え", "A watch switched"),
    ("file_damage_report", "file_by_form"): Phrase("被害報告", "A damage report filed"),
    ("switch_damage_form",): Phrase("被害報告の様式の切り替え", "Another damage form opened"),
    ("set_response", "set_response_by_form"): Phrase("報告期限の起点の設定", "Response times set"),
    ("receive_telegram", "upload_telegram"): Phrase("電文の取り込み", "A telegram read"),
    ("assign_event", "assign_by_form"): Phrase("地震と事案の結び付け", "An earthquake put in an incident"),
    ("set_thresholds", "set_thresholds_by_form"): Phrase("通知と報告の基準の設定", "Thresholds set"),
    ("add_card", "add_card_by_form"): Phrase("情報カードの記録", "A card recorded"),
    ("judge_card", "judge_by_form"): Phrase("情報カードの評価", "A card judged"),
    ("handle_card", "handle_by_form"): Phrase("情報カードの担当・完了", "A card assigned or closed"),
    ("sifted_cards_page",): Phrase("情報一覧", "The information log"),
    ("send_notice", "send_by_form"): Phrase("通知の送信", "A notice sent"),
    ("reply_to_notice", "reply_by_form"): Phrase("通知への報告", "A reply to a notice"),
    ("start_search", "start_by_form"): Phrase("検索救助の登録", "A rescue search recorded"),
    ("amend_search", "amend_by_form"): Phrase("検索救助の更新", "A rescue search amended"),
    ("separate_search", "separate_by_form"): Phrase(
        "検索救助を別の構造物に変更", "A rescue search moved to its own structure"
    ),
    ("change_password", "change_password_by_form"): Phrase("パスワードの変更", "Password changed"),
    ("begin_totp",): Phrase("認証アプリの登録の開始", "An authenticator begun"),
    ("confirm_totp",): Phrase("認証アプリの登録", "An authenticator confirmed"),
    ("remove_totp",): Phrase("認証アプリの解除", "An authenticator removed"),
    ("change_totp_by_form",): Phrase("認証アプリの設定", "The authenticator's settings"),
    ("create_account", "create_account_by_form"): Phrase("IDの発行", "An ID issued"),
    ("import_accounts", "import_accounts_by_form"): Phrase("IDの一括発行", "IDs issued from a file"),
    ("amend_account",): Phrase("管理簿の修正", "The register amended"),
    ("reset_account",): Phrase("初期パスワードの再発行", "A new initial password"),
    ("withdraw_account",): Phrase("IDの返却", "An ID withdrawn"),
    ("set_disabled", "disable_body_by_form"): Phrase("使用不能の切り替え", "Disabled or enabled"),
    ("work_on_account",): Phrase("IDの管理", "Work on an ID"),
    ("export_register",): Phrase("管理簿の書き出し", "The register exported"),
    ("recover",): Phrase("運用者による管理者IDの復旧", "An administrator recovered by the operator"),
    ("open_incident", "open_incident_by_form"): Phrase("事案の開設", "An incident opened"),
    ("close_incident",): Phrase("事案の終了", "An incident closed"),
    ("reopen_incident",): Phrase("事案の再開", "An incident reopened"),
    ("erase_incident",): Phrase("事案の消去", "An incident erased"),
    ("close_by_form",): Phrase("事案の状態の変更", "An incident's state changed"),
    ("search_audit_trail", "audit_page"): Phrase("監査記録の閲覧", "The audit trail read"),
}
ACTIONS = {action: phrase for alike, phrase in _ACTIONS_ALIKE.items() for action in alike}
_IN_JAPANESE = {
    "shared": "共用領域",
    "own": "専用領域",
    "exact": "完全一致",
    "partial": "部分一致",
    "age": "年齢",
    "answered": "回答済み",
    "not_held": "該当なし",
    "ambiguous": "特定できず",
    "under_confirmation": "確認中",
    "refused": "回答せず",
    "merge": "統合",
    "distinction": "別人",
    "undo": "判断の取消",
    "reopening": "競合の解消の取消",
    "acknowledgement": "上位の団体の判断の確認",
    "settlement": "競合の解消",
    "deletion": "削除",
    "withdrawal": "取消",
    "lift": "支援措置の解除",
    "remarks": "備考",
    "reset": "初期パスワードの再発行",
    "withdraw": "返却",
    "disable": "使用不能",
    "disabled": "使用不能",
    "enable": "使用不能の解除",
    "enabled": "使用不能の解除",
    "amend": "管理簿の修正",
    "begin": "開始",
    "confirm": "登録",
    "remove": "解除",
    "close": "終了",
    "reopen": "再開",
    "erase": "消去",
    "overview": "災害概況即報",
    "attack": "被災情報",
    "final": "災害確定報告",
    "real": "実際",
    "drill": "訓練",
    "test": "試験",
    "issued": "発表",
    "corrected": "訂正",
    "cancelled": "取消",
    "urgent": "緊急報告",
    "instruction": "指示",
    "j_alert": "Jアラート",
    "received": "受領",
    "under_way": "進行中",
    "completed": "完了",
    "complete": "完了",
    "search_again": "要再検索",
    "open": "未対応",
    "assigned": "対応中",
    "closed": "対応済み",
}
_IN_A_DAMAGE_REPORT = {"status": "被害状況即報"}
# These are about something that a person named, which may happen to be spelt like one of the words above.
_ONLY_NAMES = ("import_accounts", "import_accounts_by_form", "store_entries", "store_sealed_entry")
_A_NAME_FIRST = (
    "create_account",
    "create_account_by_form",
    "amend_account",
    "reset_account",
    "withdraw_account",
    "work_on_account",
    "set_disabled",
    "search_audit_trail",
    "audit_page",
    "open_incident",
    "open_incident_by_form",
    "list_entered_by",
    "list_leak_by_form",
    "withdraw_entered_by",
    "withdraw_leak_by_form",
)
_IMPORT = re.compile(r"import (\S+), (\d+) rows")


def about_in_words(action: str, about: str, language: Language) -> str:
    if action == "recover":
        return ""
    if language == "en" or action in _ONLY_NAMES:
        return about
    if imported := _IMPORT.fullmatch(about):
        return f"{int(imported[2]):,}行 {imported[1]}"
    words = about.split()
    names = 1 if action in _A_NAME_FIRST else 0
    known = _IN_JAPANESE
    if action in ("file_damage_report", "file_by_form"):
        known = known | _IN_A_DAMAGE_REPORT

    def in_japanese(word: str) -> str:
        if word in bodies():
            return bodies()[word].name
        return known.get(word) or Labels("ja").field(word)

    return " ".join([*words[:names], *map(in_japanese, words[names:])])
