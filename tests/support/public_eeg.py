"""The public data sets, added to a library as a researcher would label them."""

import csv

import fractaleeg as fe


def added(name, data, folder):
    library, source = fe.Library(folder, workers=1), data / name
    if name == "bonn":
        for part, label in (("F", "D"), ("S", "E")):
            library.add(source / part, subject="bonn", label=label, rate=173.61)
        return library
    labels = {
        "eegmmidb": {"*R01.edf": "eyes open", "*R02.edf": "eyes closed"},
        "guinea-bissau": {"*_open.edf": "eyes open", "*_closed.edf": "eyes closed"},
        "eegmat": {"*_1.edf": "rest", "*_2.edf": "arithmetic"},
    }
    library.add(source)
    rows = [[f.name, x] for files, x in labels.get(name, {}).items() for f in source.rglob(files)]
    if rows:
        with (folder / "labels.csv").open("w", newline="") as sheet:
            csv.writer(sheet).writerows([["recording", "label"], *rows])
        library.add(folder / "labels.csv")
    return library
