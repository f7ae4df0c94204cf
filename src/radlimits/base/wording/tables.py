"""The warnings about tables of samples."""

ENGLISH = {
    "stale-input": "The table does not set {names}, so every row has the model's value. Is that right for each sample?",
    "absolute-uncertainty": (
        "The column {key} is taken as an absolute uncertainty, though the project states that of {name} as relative. "
        "Call it u_rel({name}) if it is relative."
    ),
    "summary-row": "These rows hold totals or means, and were not evaluated: {rows}. Rename any that is a sample.",
    "summary-row/lines": (
        "These lines of the file hold totals or means, and were not evaluated: {rows}. Rename any that is a sample."
    ),
    "unused-rows": '{table} has lines for {count:,} keys that are not among the samples, such as "{first}".',
}

GERMAN = {
    "stale-input": (
        "Die Tabelle enthält keine Werte für {names}, daher gilt in jeder Zeile der Wert des Modells. "
        "Trifft das auf jede Probe zu?"
    ),
    "absolute-uncertainty": (
        "Die Spalte {key} wird als absolute Unsicherheit gelesen, obwohl das Projekt die von {name} relativ "
        "angibt. Nennen Sie sie u_rel({name}), falls sie relativ ist."
    ),
    "summary-row": (
        "Diese Zeilen enthalten Summen oder Mittelwerte und wurden nicht ausgewertet: {rows}. "
        "Ist eine davon eine Probe, benennen Sie sie um."
    ),
    "summary-row/lines": (
        "Diese Zeilen der Datei enthalten Summen oder Mittelwerte und wurden nicht ausgewertet: {rows}. "
        "Ist eine davon eine Probe, benennen Sie sie um."
    ),
    "unused-rows": (
        "{table} enthält Zeilen zu {count:,} Schlüsseln, die unter den Proben nicht vorkommen, etwa "
        "„{first}“."
    ),
}
