"""Invented people, and the ways in which a clerk or a family puts them in."""

ROSTER = """\
氏名,ふりがな,生年月日,性別,住所,けが,避難所,親族への回答,知人への回答,公表,おなまえ札
髙﨑　𠮷男,たかさき　よしお,S19.2.3,男,石川県輪島市訓練町7-2,あり,訓練第二避難所,可,可,可,青
髙﨑　ふみ,たかさき　ふみ,S22.10.9,女,石川県輪島市訓練町7-2,なし,訓練第二避難所,可,可,不可,青
朝市　一朗,あさいち　いちろう,S55.4.1,男,石川県輪島市河井町1-23,なし,訓練第二避難所,可,可,可,赤
白米　千枝,しろよね　ちえ,S60.13.40,女,石川県輪島市訓練町9,なし,訓練第二避難所,可,可,可,赤
"""
INQUIRER = {
    "inquirer.name": "髙﨑　恵",
    "inquirer.address": "東京都千代田区訓練町1-1",
    "inquirer.identity_document": "drivers_licence",
    "inquirer.relation": "relative",
    "inquirer.reason": "安否確認のため",
}
FAMILY = [
    {"name": "曽々木　海斗", "kana": "ソソギ　カイト", "birth_date": "1988-06-15"},
    {"name": "曽々木　波", "kana": "ソソギ　ナミ", "birth_date": "R2.3.4"},
]


def make_code(phone, people=FAMILY, protected=False, stay=None):
    """Fills in the public check-in page, and leaves it showing the QR code."""
    page = phone.open("/public/check-in")
    page.fill("[data-item=address]", "石川県輪島市訓練町12-3")
    page.set_checked("[data-item=protected]", protected)
    if stay:
        page.check(f"[data-item=stay] [value={stay}]")
    for n, person in enumerate(people):
        if n:
            page.click("#add")
        card = page.locator("#people > section").nth(n)
        for item, value in person.items():
            if item == "care":
                for need in value:
                    card.locator(f"[data-item=care] [value={need}]").check()
            else:
                card.locator(f"[data-item={item}]").fill(value)
        for item, value in {"sex": "female" if n else "male", "injured": "no", "family": "yes", "others": "no"}.items():
            card.locator(f"[data-item={item}] [value={value}]").check()
    page.click("#family .primary")
    return page.locator("svg.code")


def scan(terminal, picture):
    """What a scanner would type on seeing the picture."""
    return terminal.page.evaluate(
        """async (bytes) => {
          const { DECODER } = await import(new URL("scanning.js", document.querySelector("[src$='page.js']").src));
          await new Promise((onload) => {
            document.head.append(Object.assign(document.createElement("script"), { src: DECODER, onload }));
          });
          const image = await createImageBitmap(new Blob([Uint8Array.from(bytes)]));
          const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
          canvas.drawImage(image, 0, 0);
          return jsQR(canvas.getImageData(0, 0, image.width, image.height).data, image.width, image.height).data;
        }""",
        list(picture),
    )


def save(terminal, name, **fields):
    """Returns when the form is free for the next person."""
    terminal.fill({"name": name, **fields})
    terminal.keys("Control+Enter")
    terminal.shows(name, "#recent")
