"""Copies the PDFs' fallback fonts from Debian's fonts-noto-core, so that running needs no system fonts.

An argument names the folder into which that package was unpacked, if it is not installed.
"""

import shutil
import sys
from pathlib import Path

TARGET = Path(__file__).parent.parent / "shared/data/fonts"
FAMILIES = [
    "Sans",
    "SansArabic",
    "SansArmenian",
    "SansBengali",
    "SansDevanagari",
    "SansEthiopic",
    "SansGeorgian",
    "SansGujarati",
    "SansGurmukhi",
    "SansHebrew",
    "SansKannada",
    "SansKhmer",
    "SansLao",
    "SansMalayalam",
    "SansMyanmar",
    "SansOriya",
    "SansSinhala",
    "SansTamil",
    "SansTelugu",
    "SansThaana",
    "SansThai",
    "SerifTibetan",
]

if __name__ == "__main__":
    share = Path(sys.argv[1] if len(sys.argv) > 1 else "/") / "usr/share"
    TARGET.mkdir(exist_ok=True)
    for name in (f"Noto{family}-Regular.ttf" for family in FAMILIES):
        shutil.copyfile(share / "fonts/truetype/noto" / name, TARGET / name)
    shutil.copyfile(share / "doc/fonts-noto-core/copyright", TARGET / "LICENSE")
