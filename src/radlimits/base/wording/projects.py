"""The warnings about UncertRadio projects."""

_NO_LIMITS = "{output} has no decision threshold or detection limit: "
_EXACT = "{name} is taken as exact, as in UncertRadio: "

ENGLISH = {
    "project-may-be-cut": (
        "The project ends at {place} without a line break, and may have been cut short there. That "
        "changes no figure. Save the project again."
    ),
    "project-without-limits/selection": _NO_LIMITS
    + "the project selects no net or no gross quantity for it.",
    "project-without-limits/unrelated": _NO_LIMITS + "it is not computed from its gross quantity, {name}.",
    "project-without-limits/formula": (
        _NO_LIMITS + "its gross quantity {name} has no uncertainty formula. Give it one, such as "
        "sqrt({name}/t) for a rate or sqrt({name}) for a count."
    ),
    "project-without-limits/part": (
        _NO_LIMITS + "{name} in SumEval needs the form w * R, with R = G - R0, G = N / t "
        "and a count N of its own."
    ),
    "project-without-limits/term": _NO_LIMITS + "its term of the decay curve is fixed or omitted.",
    "project-without-limits/member": (
        _NO_LIMITS
        + "the net rate {name} of its chain needs the form G - R0, with an uncertainty formula for G."
    ),
    "no-decision/chain": (
        "{output} gets no decision: its threshold detects too many blanks. Convert the project, name the "
        "member's own gross rate as gross, and delete net, shares and decision = false."
    ),
    "no-decision/count": (
        "{output} gets no decision: its threshold lacks the counting uncertainty of {name}. Give {name} "
        "an uncertainty."
    ),
    "no-decision/covariance": (
        "{output} gets no decision: its threshold lacks the covariance of {name} with the other "
        "quantities. Select the count behind {name} as the gross quantity."
    ),
    "no-decision/time": (
        "{output} gets no decision: its threshold lacks the uncertainty of the counting time in {name}. "
        "Select the count behind {name} as the gross quantity."
    ),
    "no-decision/input": (
        "{output} gets no decision: its threshold lacks the uncertainty of {name}. Fill in the entry that "
        "its distribution needs."
    ),
    "no-decision/blank": (
        "{output} gets no decision: in its threshold the uncertainty of the one blank {name} averages "
        "out. Switch covariances on."
    ),
    "no-decision/replaced": (
        "{output} gets no decision: what replaces the count {name} of 0 may exceed the threshold, as the "
        "background has no count. Measure a longer background."
    ),
    "no-decision/scatter": (
        "{output} gets no decision: it would be the opposite one if the fit or the mean allowed rightly "
        "for the scatter of the counts. Convert the project, and delete safeguards = false and decision = "
        "false."
    ),
    "scaled-chain": (
        "The limits of {output} scale the net rates of {names} together, as in UncertRadio. That leaves "
        "out the scatter of what the parents add, so they are too low."
    ),
    "fine-efficiency": (
        "An efficiency of the gamma lines has an uncertainty of only {per_cent:.2g} %. Check that the column "
        "is not declared as per cent while it holds fractions or absolute values."
    ),
    "live-time": (
        "The rates of the gamma lines are held as counts in {name} = {seconds:g} s. So {name}, "
        "{block}.net and {block}.continuum can only be set together."
    ),
    "ignored-column": (
        'The column "{column}" would have no effect: for {name}, the project does not read that cell. It '
        "has a formula, a series or a distribution that takes another, or is a trigger that is always 1. "
        "Delete the column, write hw() for u() or the reverse, or use radlimits batch."
    ),
    "fit-setting/unweighted": (
        "The decay curve is fitted without weights, which wastes precision. Its uncertainties and limits are "
        "propagated from the counts, and differ from UncertRadio's, which takes every variance as 1."
    ),
    "fit-setting/x-uncertainty": (
        "The calibration curve is fitted without its u(x), as in UncertRadio, whose files do not store the "
        'switch for WTLS. To use them, convert the project, give x its u, and write fit = "total".'
    ),
    "fit-setting/independent-blank": (
        "The project switches covariances off, so the uncertainty of the blank {name} averages out over the "
        "decay curve, as in UncertRadio. If one blank serves all measurements, switch them on."
    ),
    "fit-setting/unequal-backgrounds": (
        "The backgrounds of a channel differ, yet count as one measurement, as in UncertRadio. None is given "
        "a smaller uncertainty than the first, so results may differ from UncertRadio's. Check them."
    ),
    "fit-setting/fixed-term": (
        "The uncertainty of the fixed term enters the weights and the result, though the project switches "
        "covariances off. UncertRadio leaves it out, so its result may differ."
    ),
    "fit-setting/measured-background": (
        "UncertRadio's PMLE needs one channel, no fixed term, and term 1 or terms 1 and 2. This curve is "
        "fitted by Poisson likelihood with the background as measured."
    ),
    "fit-setting/correlations": (
        "The correlations of the efficiencies contradict each other, which UncertRadio does not check. They "
        "are multiplied by {factor:.6g}, the least change of scale that makes them possible. Check them."
    ),
    "fit-setting/row-symbol": (
        "{name} stands in the main equations, where it has the project's stored value. Only in the equations "
        "of the decay curve does it follow the measurements."
    ),
    "fit-setting/unknown-chain": (
        'UncertRadio does not ship the chain "{name}", and a project does not hold its branching. That is '
        "taken from the decay data of its members."
    ),
    "missing-counting-uncertainty": (
        "The uncertainty of {output} lacks the counting uncertainty of {name}, whose formula serves the "
        "limits only. Give the count in the equation of {name} an uncertainty of its own."
    ),
    "missing-counting-uncertainty/part": (
        "The uncertainty of {output} lacks that of the count {name}, which the project leaves exact. "
        "Give it the formula sqrt({name})."
    ),
    "lost-time-uncertainty": (
        "The limits of {output} leave out the uncertainty of the time {time}, as in UncertRadio: they take "
        "that of {name} from its formula alone. To include it, select the count as the gross quantity."
    ),
    "computed-formula/ignored": (
        "The uncertainty formula of {name} has no effect, as in UncertRadio: {name} is computed, and stands "
        "above the gross quantity. Put the uncertainty on its inputs."
    ),
    "computed-formula/added": (
        "The uncertainty formula of {name} is added to the uncertainty of its inputs, as in UncertRadio. "
        "If both describe the same scatter, it counts twice."
    ),
    "exact-input/formula": _EXACT + "its distribution needs an uncertainty formula, and it has none.",
    "exact-input/half-width": (
        _EXACT + "its distribution needs a half-width, and the project gives only a standard uncertainty."
    ),
    "exact-input/uncertainty": (
        _EXACT + "its distribution needs a standard uncertainty, and the project gives only a half-width."
    ),
    "replaced-count": (
        "The count {name} is 0, and is replaced by {count:.4g}, the gross time over the background time, "
        "as in UncertRadio."
    ),
    "changed-interpolation/line": (
        "The limits of {output} may differ from UncertRadio's. Its variance is a straight line from zero, "
        "where {name} scatters like the background, to the result. UncertRadio departs from that line for an "
        "output that is not linear, for series of different modes, and for a mean with a formula."
    ),
    "changed-interpolation/formula": (
        "The limits of {output} use the uncertainty formula of {name}. UncertRadio uses the known influences "
        "there instead. Delete the formula to use them throughout."
    ),
    "weighted-mean/bias": (
        "The mean {name} is weighted by the observed counts, as in UncertRadio, which biases it low when "
        "counts are few. Where times and efficiencies are equal, add the counts up instead."
    ),
    "weighted-mean/covariances": (
        "The weights of the mean {name} allow for the project's covariances. UncertRadio's do not, so its "
        "result may differ."
    ),
}

GERMAN = {
    "project-may-be-cut": (
        "Das Projekt endet bei {place} ohne Zeilenumbruch und ist dort möglicherweise abgeschnitten. Das "
        "ändert keinen Wert. Speichern Sie das Projekt erneut."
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
    "no-decision/chain": (
        "Für {output} gibt es keine Entscheidung: Die Erkennungsgrenze ergibt zu viele Fehlalarme. "
        "Konvertieren Sie das Projekt, nennen Sie die Bruttozählrate des Glieds selbst als gross, und "
        "löschen Sie net, shares und decision = false."
    ),
    "no-decision/count": (
        "Für {output} gibt es keine Entscheidung: In der Erkennungsgrenze fehlt die zählstatistische "
        "Unsicherheit von {name}. Geben Sie für {name} eine Unsicherheit an."
    ),
    "no-decision/covariance": (
        "Für {output} gibt es keine Entscheidung: In der Erkennungsgrenze fehlt die Kovarianz von {name} "
        "mit den übrigen Größen. Wählen Sie die Impulszahl hinter {name} als Bruttogröße."
    ),
    "no-decision/time": (
        "Für {output} gibt es keine Entscheidung: In der Erkennungsgrenze fehlt die Unsicherheit der "
        "Messdauer in {name}. Wählen Sie die Impulszahl hinter {name} als Bruttogröße."
    ),
    "no-decision/input": (
        "Für {output} gibt es keine Entscheidung: In der Erkennungsgrenze fehlt die Unsicherheit von "
        "{name}. Füllen Sie das Feld aus, das die Verteilung erfordert."
    ),
    "no-decision/blank": (
        "Für {output} gibt es keine Entscheidung: In der Erkennungsgrenze mittelt sich die Unsicherheit "
        "des einen Blindwerts {name} heraus. Schalten Sie Kovarianzen ein."
    ),
    "no-decision/replaced": (
        "Für {output} gibt es keine Entscheidung: Der Ersatzwert für die Impulszahl {name} von 0 kann die "
        "Erkennungsgrenze überschreiten, da der Nulleffekt keinen Impuls hat. Messen Sie den Nulleffekt "
        "länger."
    ),
    "no-decision/scatter": (
        "Für {output} gibt es keine Entscheidung: Sie fiele umgekehrt aus, wenn die Anpassung oder der "
        "Mittelwert die Streuung der Impulszahlen richtig berücksichtigte. Konvertieren Sie das Projekt, "
        "und löschen Sie safeguards = false und decision = false."
    ),
    "scaled-chain": (
        "Für die Grenzen von {output} werden die Nettozählraten von {names} gemeinsam skaliert, wie in "
        "UncertRadio. Dabei fehlt die Streuung des Beitrags der Mutternuklide, daher sind sie zu niedrig."
    ),
    "fine-efficiency": (
        "Eine Nachweiswahrscheinlichkeit der Gammalinien hat eine Unsicherheit von nur {per_cent:.2g} %. "
        "Prüfen Sie, ob die Spalte in Prozent deklariert ist, obwohl sie Anteile oder Absolutwerte enthält."
    ),
    "live-time": (
        "Die Zählraten der Gammalinien werden als Impulszahlen in {name} = {seconds:g} s geführt. Daher "
        "lassen sich {name}, {block}.net und {block}.continuum nur gemeinsam setzen."
    ),
    "ignored-column": (
        "Die Spalte „{column}“ bliebe ohne Wirkung: Für {name} liest das Projekt diese Zelle nicht. Die "
        "Größe hat eine Formel, eine Messreihe oder eine Verteilung, die eine andere Zelle verwendet, "
        "oder ist ein Trigger, der stets 1 ist. Löschen Sie die Spalte, schreiben Sie hw() statt u() oder "
        "umgekehrt, oder verwenden Sie radlimits batch."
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
        "Verzweigungen nicht. Diese stammen aus den Zerfallsdaten ihrer Glieder."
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
