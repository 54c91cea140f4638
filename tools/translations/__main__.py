"""Updates the catalogues from the source, or checks them against it."""

import argparse
import sys
from pathlib import Path

from shared.translations.catalogues import LOCALES
from tools.translations import files
from tools.translations.calls import faults_in
from tools.translations.checks import domains_needed, faults_of
from tools.translations.extraction import ROOT, extract, source_files


def _language_folders() -> list[Path]:
    return sorted(path for path in LOCALES.iterdir() if path.is_dir())


def update(new_for_staff: str | None, new_for_public: str | None) -> None:
    templates = extract()
    if new_for_staff:
        files.update(LOCALES / new_for_staff / "messages.po", templates["messages"])
    if new_for_public:
        files.update(LOCALES / new_for_public / "public.po", templates["public"])
    for folder in _language_folders():
        for domain in domains_needed(folder):
            path = folder / f"{domain}.po"
            files.update(path, templates[domain])
            for fault in faults_of(path, templates[domain]):
                print(f"{path.relative_to(ROOT)}: {fault}")


def check() -> None:
    templates = extract()
    faults = []
    for path in source_files():
        faults += [f"{path.relative_to(ROOT)}:{fault}" for fault in faults_in(path, list(templates.values()))]
    for folder in _language_folders():
        for domain in domains_needed(folder):
            path = folder / f"{domain}.po"
            faults += [f"{path.relative_to(ROOT)}: {fault}" for fault in faults_of(path, templates[domain])]
    if faults:
        sys.exit("\n".join([*faults, "Run `make translations`, and then complete the catalogues."]))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.translations", description=__doc__)
    parser.add_argument("--check", action="store_true", help="change nothing, and fail if a catalogue is at fault")
    parser.add_argument("--staff", metavar="LANGUAGE", help="add a language for the staff's pages, API and command")
    parser.add_argument("--public", metavar="LANGUAGE", help="add a language for the public pages")
    arguments = parser.parse_args()
    if arguments.check:
        check()
    else:
        update(arguments.staff, arguments.public)


if __name__ == "__main__":
    main()
