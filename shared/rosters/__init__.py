"""The roster reader: a library that reads a list of people from a file, in whatever layout it has.

    with Roster(file, ENTRIES) as roster:
        for row in roster.read(namespace, defaults={}, now=now()):
            ...

The second argument is the kind of list, from `kinds/`. A file passes through `files/`, `headers/`, `tables/` and
`cells/`, in that order. A list of something other than people needs only `files.formats.open_sheets`.
"""
