"""The German wording of the warnings about samples that have no result."""

REFUSALS_DE = {
    "no-result/rule-offset": (
        '{place}: rule = "{rule}" ist nicht anwendbar: Eine Blindprobe muss die Impulszahl des Nulleffekts '
        "mal einem Verhältnis ergeben, ohne weitere Abzüge."
    ),
    "no-result/rule-falling": (
        '{place}: rule = "{rule}" ist nicht anwendbar: Die Ergebnisgröße muss mit ihrer Bruttoimpulszahl '
        "steigen."
    ),
    "no-result/rule-uncertain": (
        '{place}: rule = "{rule}" ist nicht anwendbar: Das Verhältnis von Brutto- zu Nulleffektimpulsen '
        "einer Blindprobe ist unsicher, muss aber bekannt sein."
    ),
    "no-result/no-number": (
        "{place}: Der Wert fehlt oder ist weder eine endliche Zahl noch ein gültiges Datum."
    ),
    "no-result/negative-counts": (
        "{place}: Eine Impulszahl kann nicht negativ sein, beträgt hier aber {value:g}."
    ),
    "no-result/ratemeter": (
        "{place}: Eine Anzeige kann nicht negativ sein, und eine Zeitkonstante muss größer als null sein; "
        "hier {value:g} und {tau:g}."
    ),
    "no-result/preset": "{place}: Eine vorgewählte Impulszahl muss größer als null sein.",
    "no-result/time": (
        "{place}: Die Messdauer von {counts} muss größer als null sein, beträgt aber {value:g}."
    ),
    "no-result/probability": (
        "{place}: Eine Wahrscheinlichkeit muss zwischen 0 und 1 liegen, beträgt hier aber {value:g}."
    ),
    "no-result/negative-uncertainty": (
        "{place}: Eine Unsicherheit kann nicht negativ sein, beträgt hier aber {value:g}."
    ),
    "no-result/support": (
        "{place}: Die Verteilung „{distribution}“ erfordert einen Wert größer als null, nicht {value:g}."
    ),
    "no-result/beta": (
        "{place}: Keine Betaverteilung von {lower:g} bis {upper:g} hat den Wert {value:g} mit u = {u:g}."
    ),
    "no-result/correlation": "{place}: r von {names} muss zwischen -1 und 1 liegen, beträgt aber {r:g}.",
    "no-result/covariance": (
        "{place}: Die Kovarianz von {names} ist größer, als ihre Unsicherheiten zulassen: Sie bedeutet r = "
        "{r:g}."
    ),
    "no-result/not-semi-definite": (
        "{place}: Die Korrelationen von {names} widersprechen einander: Ihre Matrix ist nicht positiv "
        "semidefinit."
    ),
    "no-result/not-positive": "{place}: {name} muss größer als null sein.",
    "no-result/before-separation": (
        "{place}: Die Messung in Zeile {row} beginnt vor der Abtrennung. Prüfen Sie die Zeitpunkte."
    ),
    "no-result/negative-background": (
        "{place}: Der Nulleffekt ist samt den festen Termen eine Zählrate und kann nicht negativ sein."
    ),
    "no-result/no-background": "{place}: free_background erfordert einen Nulleffekt größer als null.",
    "no-result/indistinct": (
        "{place}: Anhand der Zeilen lassen sich die Terme ({terms}) nicht unterscheiden, oder einer ist "
        "überall null. Halten Sie einen Term fest, oder entfernen Sie ihn."
    ),
    "no-result/undetermined-parameter": (
        "{place}: Aus den Zeilen lässt sich {parameters} neben den Termen nicht bestimmen, oder die Formeln "
        "haben beim Startwert keinen Wert. Prüfen Sie den Startwert, oder geben Sie seine Unsicherheit u "
        "als Vorwissen an."
    ),
    "no-result/parameters-not-found": (
        "{place}: Die Suche nach {parameters} konvergiert nicht. Geben Sie einen besseren Startwert, einen "
        "Bereich oder Vorwissen an."
    ),
    "no-result/unresolved": (
        "{place}: Die Linien von {where} lassen sich nicht voneinander oder vom Kontinuum trennen."
    ),
    "no-result/interfering": (
        "{place}: Anhand der Linien von {terms} lassen sich diese Nuklide nicht unterscheiden. Nennen Sie "
        "weitere Linien, oder lassen Sie ein Nuklid weg."
    ),
    "no-result/no-convergence": (
        "{place}: Die Anpassung konvergiert nicht. Prüfen Sie die Daten, oder wählen Sie ein anderes "
        "Anpassungsverfahren."
    ),
    "no-result/area": (
        "{place}: Die Unsicherheit von {name} ist kleiner als die Wurzel aus den {net:g} Impulsen, was bei "
        "keiner Messung möglich ist."
    ),
    "no-result/undetermined-curve": (
        "{place}: Die Punkte legen die Kurve nicht fest: Zu wenige haben verschiedene x, oder nur ein Teil "
        "von ihnen hat eine Unsicherheit."
    ),
    "no-result/no-scatter": (
        "{place}: Die Punkte haben keine Unsicherheit und sind zu wenige, um sie aus der Streuung zu "
        "schätzen."
    ),
    "no-result/two-solutions": (
        "{place}: Die Kurve nimmt den Wert {y:g} im Bereich der Standards bei mehr als einem x an. "
        "Verringern Sie den Grad."
    ),
    "no-result/no-solution": "{place}: Die Kurve nimmt den Wert {y:g} bei keinem eindeutigen x an.",
    "no-result/division-by-zero": "{place}: Division durch null.",
    "no-result/power": "{place}: {base:g} lässt sich nicht mit {exponent:g} potenzieren.",
    "no-result/domain": "{place}: {function}({argument:g}) ist nicht definiert.",
    "no-result/overflow": "{place}: Das Ergebnis ist zu groß, um es zu berechnen.",
    "no-result/no-derivative": (
        "{place}: Die Ableitung nach {name} ist hier unendlich oder nicht definiert, daher lässt sich die "
        "Unsicherheit dieser Größe nicht fortpflanzen."
    ),
}
