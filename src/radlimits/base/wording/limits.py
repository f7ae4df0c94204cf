"""The warnings about thresholds, detection limits and decisions."""

NO_LIMITS = "{output} has no decision threshold and no detection limit: "

ENGLISH = {
    "no-limits/declined": NO_LIMITS + "the model names no gross quantity for it.",
    "no-limits/no-counts": NO_LIMITS
    + "it depends on no count. Name the input to vary with gross, or write limits = false.",
    "no-limits/several": NO_LIMITS
    + 'it depends on {candidates}. Name the sample\'s count with gross = "...".',
    "no-limits/unclear": NO_LIMITS
    + 'it is not clear which of its counts ({candidates}) is the sample\'s. Name it with gross = "...".',
    "no-limits/exact-gross": NO_LIMITS + "its gross quantity {gross} has no uncertainty. Is it a count?",
    "no-limits/unsolvable": NO_LIMITS
    + "no value of {gross} was found that makes it zero, with a slope. If the equations cut the net rate off, "
    "as max(x, 0) does, remove that; if they raise it to a power, make the net rate an output.",
    "no-limits/negative-count": NO_LIMITS
    + "a true value of zero would need {name} = {count:.4g}, below zero.",
    "no-limits/no-variance": NO_LIMITS + "its uncertainty cannot be computed at a true value of zero.",
    "no-limits/no-uncertainty": NO_LIMITS + "its uncertainty vanishes near a true value of zero.",
    "no-detection-limit/calibration": (
        "{output} has no detection limit: even a large result is uncertain by {relative:.1%}, mostly due to "
        "{input}, and beta = {beta:.3g} needs less than {allowed:.1%}."
    ),
    "no-detection-limit/range": (
        "{output} has no detection limit: at no value of {gross} is it certain enough to be detected."
    ),
    "no-detection-limit/interpolation": (
        "{output} has no detection limit: the interpolation of its variance needs a result well above zero."
    ),
    "extrapolated-limit": (
        "The detection limit of {output} is extrapolated from a result below the decision threshold, and may be "
        "far off. ISO 11929 advises a result above twice the threshold."
    ),
    "turning-point": (
        "{output} falls with {gross} here but rises with it at low counts, as in a saturated counter. Check the "
        "count rate and the dead time; count a weaker sample."
    ),
    "turning-point/dead-time": (
        "{place}: the share of time that is lost, such as count rate times dead time, is {share:.3g}, and cannot "
        "pass 1. Check the counts, the counting time and the dead time."
    ),
    "zero-threshold": (
        "The decision threshold of {output} is 0, since a blank has no uncertainty here: any count is a detection."
    ),
    "zero-threshold/undecided": (
        "{output} has no limits and no decision: a blank has no uncertainty here, so any count would be a "
        "detection. Give a background as it was counted, even if that was 0."
    ),
    "decision-as-counted": (
        "{output} lies above its decision threshold only through what was not counted. The decision rests on "
        "{gross} as counted: not detected."
    ),
    "lost-covariance": (
        "The limits of {output} cut the equation of {gross}, and so lose its covariance with other quantities. "
        "Name the count behind it as gross."
    ),
    "constant-uncertainty": (
        "The model gives {gross} an uncertainty that does not follow its value, and the limits of {output} take "
        "it so. For a count write counts, and for a count rate rate with its time."
    ),
    "low-background": (
        "A blank gives so few counts for {output} that the standard's rule raises more false alarms than alpha = "
        '{alpha:.3g}. "radlimits error-rates" gives the true rate, and rule = "checked" keeps alpha.'
    ),
}

GERMAN = {
    "no-limits/declined": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: Das Modell nennt dafür keine "
        "Bruttogröße."
    ),
    "no-limits/no-counts": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: Die Größe hängt von keiner "
        "Impulszahl ab. Nennen Sie mit gross die zu variierende Eingangsgröße, oder schreiben Sie limits = "
        "false."
    ),
    "no-limits/several": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: Die Größe hängt von {candidates} "
        'ab. Nennen Sie die Impulszahl der Probe mit gross = "...".'
    ),
    "no-limits/unclear": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: Es ist unklar, welche der "
        'Impulszahlen ({candidates}) zur Probe gehört. Nennen Sie sie mit gross = "...".'
    ),
    "no-limits/exact-gross": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: Die Bruttogröße {gross} hat keine "
        "Unsicherheit. Ist sie eine Impulszahl?"
    ),
    "no-limits/unsolvable": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: Es wurde kein Wert von {gross} "
        "gefunden, bei dem die Größe mit einer Steigung null wird. Schneiden die Gleichungen die Nettozählrate ab, "
        "wie max(x, 0), entfernen Sie das; potenzieren sie sie, machen Sie die Nettozählrate zur Ergebnisgröße."
    ),
    "no-limits/negative-count": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: Der wahre Wert null würde {name} "
        "= {count:.4g} erfordern, also einen negativen Wert."
    ),
    "no-limits/no-variance": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: Die Unsicherheit lässt sich beim "
        "wahren Wert null nicht berechnen."
    ),
    "no-limits/no-uncertainty": (
        "Für {output} gibt es weder Erkennungsgrenze noch Nachweisgrenze: Die Unsicherheit verschwindet "
        "nahe dem wahren Wert null."
    ),
    "no-detection-limit/calibration": (
        "Für {output} gibt es keine Nachweisgrenze: Selbst ein großes Ergebnis ist um {relative:.1%} "
        "unsicher, vor allem durch {input}, und beta = {beta:.3g} erfordert weniger als {allowed:.1%}."
    ),
    "no-detection-limit/range": (
        "Für {output} gibt es keine Nachweisgrenze: Bei keinem Wert von {gross} wird der Effekt sicher "
        "genug erkannt."
    ),
    "no-detection-limit/interpolation": (
        "Für {output} gibt es keine Nachweisgrenze: Die Interpolation der Varianz erfordert ein Ergebnis "
        "deutlich über null."
    ),
    "extrapolated-limit": (
        "Die Nachweisgrenze von {output} ist aus einem Ergebnis unterhalb der Erkennungsgrenze extrapoliert "
        "und kann stark abweichen. ISO 11929 empfiehlt ein Ergebnis über dem Doppelten der "
        "Erkennungsgrenze."
    ),
    "turning-point": (
        "{output} fällt hier mit {gross}, steigt damit aber bei kleinen Impulszahlen, wie bei einem übersteuerten "
        "Zähler. Prüfen Sie Zählrate und Totzeit; messen Sie eine schwächere Probe."
    ),
    "turning-point/dead-time": (
        "{place}: Der Anteil der verlorenen Zeit, etwa Zählrate mal Totzeit, beträgt {share:.3g}, kann 1 aber "
        "nicht übersteigen. Prüfen Sie Impulszahl, Messdauer und Totzeit."
    ),
    "zero-threshold": (
        "Die Erkennungsgrenze von {output} ist 0, da eine Blindprobe hier keine Unsicherheit hat: Jeder "
        "Impuls gilt als erkannter Effekt."
    ),
    "zero-threshold/undecided": (
        "Für {output} gibt es weder Grenzen noch eine Entscheidung: Eine Blindprobe hat hier keine Unsicherheit, "
        "sodass jeder Impuls als Effekt gälte. Geben Sie einen Nulleffekt so an, wie er gezählt wurde, auch wenn "
        "das 0 war."
    ),
    "decision-as-counted": (
        "{output} liegt nur durch Anteile, die nicht gezählt wurden, über der Erkennungsgrenze. Die "
        "Entscheidung beruht auf dem gezählten Wert von {gross}: Effekt nicht erkannt."
    ),
    "lost-covariance": (
        "Die Grenzen von {output} übergehen die Gleichung von {gross} und verlieren so dessen Kovarianz mit "
        "anderen Größen. Nennen Sie die zugrunde liegende Impulszahl als gross."
    ),
    "constant-uncertainty": (
        "Das Modell gibt {gross} eine Unsicherheit, die nicht dem Wert folgt, und die Grenzen von {output} "
        "übernehmen das. Schreiben Sie für eine Impulszahl counts und für eine Zählrate rate mit time."
    ),
    "low-background": (
        "Eine Blindprobe liefert für {output} so wenige Impulse, dass die Regel der Norm häufiger zu Fehlalarmen "
        "führt, als alpha = {alpha:.3g} angibt. „radlimits error-rates“ liefert die tatsächliche Rate, und rule = "
        '"checked" hält alpha ein.'
    ),
}
