"""The German wording of the warnings about models, tables and blocks."""

MODELS_DE = {
    "unused-input": "Keine Ergebnisgröße hängt von {name} ab.",
    "per-cent-meant": (
        "{place}: {key} ist als Anteil anzugeben, {amount:g} bedeutet also {amount:.0%}. Sind Prozent "
        "gemeint?"
    ),
    "double-conversion": (
        "{place}: Einheiten werden hier automatisch umgerechnet, die Zahl {literal:g} rechnet sie daher "
        "möglicherweise ein zweites Mal um. Ist sie keine Umrechnung, machen Sie sie zur Eingangsgröße."
    ),
    "theta/zero": (
        "{reference} streut weniger als Poisson-verteilte Impulszahlen, daher wird theta für {name} zu 0 "
        "gesetzt."
    ),
    "theta/large": (
        'theta für {name} beträgt {theta:.2f}. Oberhalb von 0,2 empfiehlt ISO 11929 influences = "unknown".'
    ),
    "dates-in-seconds": (
        'Mit units = "labels" ergibt die Differenz zweier Zeitpunkte Sekunden, unabhängig von der Einheit '
        "der übrigen Zeiten."
    ),
    "out-of-range": (
        "{name} beträgt {value:.6g} und liegt außerhalb des Bereichs von {lower:g} bis {upper:g}."
    ),
    "summer-time": (
        "Zwischen den Zeitpunkten von {output} kann eine Zeitumstellung liegen, die das Ergebnis um "
        '{change:.1%} ändern würde. Ergänzen Sie time_zone = "Europe/Berlin" (oder Ihre Zeitzone oder '
        '"UTC") unter [settings].'
    ),
    "vanishing-derivative/input": (
        "Die Ableitung von {output} nach {name} verschwindet beim Schätzwert, sodass in der Fortpflanzung "
        "ein wesentlicher Unsicherheitsbeitrag fehlt. Verwenden Sie die Monte-Carlo-Methode."
    ),
    "vanishing-derivative/all": (
        "{output} hat unsichere Eingangsgrößen, deren Beiträge erster Ordnung aber null sind oder sich "
        "aufheben. Prüfen Sie die Unsicherheit 0 mit der Monte-Carlo-Methode."
    ),
    "far-below-zero": (
        "{output} beträgt {value:.3g} bei einer Unsicherheit von {uncertainty:.2g} und liegt für einen "
        "Zufall zu weit unter null. Prüfen Sie den Nulleffekt, oder schreiben Sie limits = false, falls die "
        "Größe negativ sein darf."
    ),
    "stale-input": (
        "Die Tabelle enthält keine Werte für {names}, daher gilt in jeder Zeile der Wert des Modells. "
        "Trifft das auf jede Probe zu?"
    ),
    "absolute-uncertainty": (
        "Die Spalte {key} wird als absolute Unsicherheit gelesen, obwohl das Projekt die von {name} relativ "
        "angibt. Nennen Sie sie u_rel({name}), falls sie relativ ist."
    ),
    "doubtful-column/unit": (
        "Die Spalte „{column}“ hat keine Einheit und wird daher in {unit} gelesen, anders als die Spalte "
        "von {name}."
    ),
    "doubtful-column/expanded": (
        "Die Spalte „{column}“ wird als Standardunsicherheit gelesen, nicht als erweiterte Unsicherheit."
    ),
    "doubtful-column/no-input": (
        "Die Spalte „{column}“ wird nicht verwendet, da {name} keine Eingangsgröße des Modells ist."
    ),
    "unused-rows": (
        "{table} enthält Zeilen zu {count:,} Schlüsseln, die unter den Proben nicht vorkommen, etwa "
        "„{first}“."
    ),
    "poor-fit": (
        "Die Anpassung von {block} ist schlecht: Das reduzierte Chi-Quadrat beträgt {reduced:.3g} bei "
        "{freedom} Freiheitsgraden, was zufällig in weniger als einem von 100 Fällen vorkommt. Die "
        "Unsicherheit deckt dies nicht ab; prüfen Sie die Residuen."
    ),
    "lines-disagree": (
        "Die Linien von {block} widersprechen einander: Das reduzierte Chi-Quadrat beträgt {reduced:.3g} "
        "bei {freedom} Freiheitsgraden. Die Unsicherheit deckt dies nicht ab; suchen Sie nach "
        "Summationseffekten oder einer Störlinie."
    ),
    "extrapolation": (
        "{block} wird bei x = {x:.6g} abgelesen, außerhalb der Standards von {lowest:.6g} bis {highest:.6g}."
    ),
    "region-overlap": (
        "Der Bereich von {block} bei {energy:.1f} keV enthält auch einen Peak bei {other:.1f} keV, dessen "
        'Impulse in die Fläche eingehen. Verwenden Sie method = "fit".'
    ),
    "extrapolated-efficiency": (
        "{term} verwendet die Linie bei {energy:.1f} keV, außerhalb der Standards von {lowest:.0f} bis "
        "{highest:.0f} keV."
    ),
    "assumed-equilibrium": (
        "{nuclide} wird über {daughters} bestimmt; das setzt radioaktives Gleichgewicht voraus."
    ),
    "no-summing-correction": (
        "Die Koinzidenzsummation wurde nicht korrigiert, daher kann das Ergebnis für {nuclides} zu niedrig "
        "sein, in Detektornähe um bis zu 20 %. Geben Sie für jede Linie den Korrektionsfaktor an."
    ),
    "biased-fit": (
        "{block} bildet die Gewichte aus den gemessenen Impulszahlen, und eine Zeile hat nur {counts:g}. "
        'Wert und Unsicherheit fallen zu klein aus; verwenden Sie fit = "pearson".'
    ),
    "parameter-at-end": (
        "Die Anpassung von {block} endet am Rand des Bereichs von {name}. Die Ergebnisse gelten nur für "
        "diesen Wert; erweitern Sie den Bereich, oder geben Sie für {name} eine Unsicherheit an."
    ),
    "weak-term": (
        "{block}.{term} ist zu schwach, um seine Formparameter zu bestimmen, die sich daher dem Rauschen "
        "anpassen können. Seine Unsicherheit und die Entscheidung sind unzuverlässig; geben Sie für die "
        "Parameter eine Unsicherheit an, oder machen Sie sie zu Eingangsgrößen."
    ),
    "free-background": (
        "{block} passt den Nulleffekt mit an und lässt daher die Unsicherheit von Nulleffekt und Blindwert "
        "außer Acht."
    ),
}
