"""The German wording of the warnings about UncertRadio projects."""

PROJECTS_DE = {
    "project-may-be-cut": (
        "Das Projekt endet bei {place} und ist dort möglicherweise abgeschnitten. Für fehlende "
        "Einstellungen gelten die Vorgaben. Prüfen Sie Einstellungen und Messreihen, oder speichern Sie das "
        "Projekt erneut."
    ),
    "project-without-limits/selection": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: Im Projekt ist dafür keine Netto- "
        "oder keine Bruttogröße gewählt."
    ),
    "project-without-limits/unrelated": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: Die Größe wird nicht aus ihrer "
        "Bruttogröße {name} berechnet."
    ),
    "project-without-limits/formula": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: Die Bruttogröße {name} hat keine "
        "Unsicherheitsformel. Geben Sie eine an, etwa sqrt({name}/t) für eine Zählrate oder sqrt({name}) "
        "für eine Impulszahl."
    ),
    "project-without-limits/part": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: {name} in SumEval muss die Form w "
        "* R haben, mit R = G - R0, G = N / t und einer eigenen Impulszahl N."
    ),
    "project-without-limits/term": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: Der zugehörige Term der "
        "Abklingkurve ist festgehalten oder weggelassen."
    ),
    "project-without-limits/member": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: Die Nettozählrate {name} der "
        "Zerfallsreihe muss die Form G - R0 haben, mit einer Unsicherheitsformel für G."
    ),
    "scaled-chain": (
        "Für die Grenzen von {output} werden die Nettozählraten von {names} gemeinsam skaliert, wie in "
        "UncertRadio. Dabei fehlt die Streuung des Beitrags der Mutternuklide, was zu viele Fehlalarme "
        "ergibt. Konvertieren Sie das Projekt, und nennen Sie die Bruttozählrate des Glieds selbst als "
        "gross."
    ),
    "fine-efficiency": (
        "Eine Nachweiswahrscheinlichkeit der Gammalinien hat eine Unsicherheit von nur {per_cent:.2g} %. "
        "Prüfen Sie, ob die Spalte in Prozent deklariert ist, obwohl sie Anteile oder Absolutwerte enthält."
    ),
    "live-time": (
        "Die Zählraten der Gammalinien werden als Impulszahlen in {name} = {seconds:g} s geführt. Ein "
        "anderes {name} ändert die Aktivität, sofern nicht auch jedes {block}.net und {block}.continuum "
        "gesetzt wird. UncertRadio behält die Zählraten bei, ebenso radlimits uncertradio BATSER."
    ),
    "ignored-column": (
        "Die Spalte „{column}“ bleibt ohne Wirkung, wie in UncertRadio: Für {name} liest das Projekt diese "
        "Zelle nicht. Die Größe hat eine Formel, eine Messreihe oder eine Verteilung, die eine andere Zelle "
        "verwendet."
    ),
    "fit-setting/unweighted": (
        "Die Abklingkurve wird ungewichtet angepasst, was Genauigkeit verschenkt. Ihre Unsicherheiten und "
        "Grenzen werden aus den Impulszahlen fortgepflanzt und weichen von UncertRadio ab, das jede Varianz "
        "zu 1 setzt."
    ),
    "fit-setting/x-uncertainty": (
        "Die Kalibrierkurve wird ohne u(x) angepasst, wie in UncertRadio, dessen Dateien den Schalter für "
        "WTLS nicht speichern. Um u(x) zu verwenden, konvertieren Sie das Projekt, geben Sie u für x an, "
        'und schreiben Sie fit = "total".'
    ),
    "fit-setting/independent-blank": (
        "Das Projekt schaltet Kovarianzen ab, daher mittelt sich die Unsicherheit des Blindwerts {name} "
        "über die Abklingkurve heraus, wie in UncertRadio. Gilt ein Blindwert für alle Messungen, schalten "
        "Sie sie ein."
    ),
    "fit-setting/unequal-backgrounds": (
        "Die Nulleffekte eines Kanals unterscheiden sich, gelten aber als eine Messung, wie in UncertRadio. "
        "Keiner erhält eine kleinere Unsicherheit als der erste, daher können die Ergebnisse von "
        "UncertRadio abweichen. Prüfen Sie die Nulleffekte."
    ),
    "fit-setting/fixed-term": (
        "Die Unsicherheit des festen Terms geht in die Gewichte und das Ergebnis ein, obwohl das Projekt "
        "Kovarianzen abschaltet. UncertRadio lässt sie weg, daher kann sein Ergebnis abweichen."
    ),
    "fit-setting/measured-background": (
        "PMLE erfordert in UncertRadio einen einzigen Kanal, keinen festen Term und Term 1 oder die Terme 1 "
        "und 2. Diese Kurve wird mit der Poisson-Likelihood und dem gemessenen Nulleffekt angepasst."
    ),
    "fit-setting/correlations": (
        "Die Korrelationen der Nachweiswahrscheinlichkeiten widersprechen einander, was UncertRadio nicht "
        "prüft. Sie werden mit {factor:.6g} multipliziert, der kleinsten Änderung, die sie verträglich "
        "macht. Prüfen Sie sie."
    ),
    "fit-setting/row-symbol": (
        "{name} steht in den Hauptgleichungen und hat dort den im Projekt gespeicherten Wert. Nur in den "
        "Gleichungen der Abklingkurve folgt die Größe den Messungen."
    ),
    "fit-setting/unknown-chain": (
        "Die Zerfallsreihe „{name}“ wird nicht mit UncertRadio geliefert, und ein Projekt enthält ihre "
        "Verzweigungen nicht. Es wird angenommen, dass jedes Glied vollständig in das nächste zerfällt. "
        "Andernfalls konvertieren Sie das Projekt, und ergänzen Sie die Verzweigungsverhältnisse."
    ),
    "missing-counting-uncertainty": (
        "In der Unsicherheit von {output} fehlt die zählstatistische Unsicherheit von {name}, dessen Formel "
        "nur den Grenzen dient. Geben Sie der Impulszahl in der Gleichung von {name} eine eigene "
        "Unsicherheit."
    ),
    "missing-counting-uncertainty/part": (
        "In der Unsicherheit von {output} fehlt die der Impulszahl {name}, die im Projekt als exakt gilt. "
        "Geben Sie ihr die Formel sqrt({name})."
    ),
    "lost-time-uncertainty": (
        "In den Grenzen von {output} fehlt die Unsicherheit der Messdauer {time}, wie in UncertRadio: Die "
        "von {name} stammt allein aus der Formel. Um sie einzubeziehen, wählen Sie die Impulszahl als "
        "Bruttogröße."
    ),
    "computed-formula/ignored": (
        "Die Unsicherheitsformel von {name} bleibt ohne Wirkung, wie in UncertRadio: {name} wird berechnet "
        "und steht oberhalb der Bruttogröße. Geben Sie die Unsicherheit bei den Eingangsgrößen an."
    ),
    "computed-formula/added": (
        "Die Unsicherheitsformel von {name} kommt zur Unsicherheit der Eingangsgrößen hinzu, wie in "
        "UncertRadio. Beschreiben beide dieselbe Streuung, zählt diese doppelt."
    ),
    "exact-input/formula": (
        "{name} gilt als exakt, wie in UncertRadio: Die Verteilung erfordert eine Unsicherheitsformel, die "
        "fehlt."
    ),
    "exact-input/half-width": (
        "{name} gilt als exakt, wie in UncertRadio: Die Verteilung erfordert eine Halbbreite, das Projekt "
        "nennt aber nur eine Standardunsicherheit."
    ),
    "exact-input/uncertainty": (
        "{name} gilt als exakt, wie in UncertRadio: Die Verteilung erfordert eine Standardunsicherheit, das "
        "Projekt nennt aber nur eine Halbbreite."
    ),
    "replaced-count": (
        "Die Impulszahl {name} ist 0 und wird wie in UncertRadio durch {count:.4g} ersetzt, das Verhältnis "
        "der Messdauern von Bruttoeffekt und Nulleffekt."
    ),
    "changed-interpolation/line": (
        "Die Grenzen von {output} können von UncertRadio abweichen. Die Varianz verläuft linear von null, "
        "wo {name} wie der Nulleffekt streut, bis zum Ergebnis. UncertRadio weicht von dieser Geraden ab "
        "bei einer nichtlinearen Ergebnisgröße, bei Messreihen verschiedenen Typs und bei einem Mittelwert "
        "mit Formel."
    ),
    "changed-interpolation/formula": (
        "Die Grenzen von {output} verwenden die Unsicherheitsformel von {name}. UncertRadio verwendet dort "
        "stattdessen die bekannten Einflüsse. Löschen Sie die Formel, um diese durchgehend zu verwenden."
    ),
    "weighted-mean/bias": (
        "Der Mittelwert {name} ist mit den gemessenen Impulszahlen gewichtet, wie in UncertRadio, und fällt "
        "daher bei wenigen Impulsen zu niedrig aus. Addieren Sie bei gleichen Messdauern und "
        "Nachweiswahrscheinlichkeiten stattdessen die Impulszahlen."
    ),
    "weighted-mean/covariances": (
        "Die Gewichte des Mittelwerts {name} berücksichtigen die Kovarianzen des Projekts. In UncertRadio "
        "tun sie das nicht, daher kann dessen Ergebnis abweichen."
    ),
}
