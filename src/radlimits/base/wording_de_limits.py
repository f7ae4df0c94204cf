"""The German wording of the warnings about limits, Monte Carlo runs and plans."""

LIMITS_DE = {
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
        "gefunden, bei dem die Größe null wird."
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
        "{output} fällt hier mit {gross}, steigt damit aber bei kleinen Impulszahlen, wie bei einem Zähler "
        "mit verlängerbarer Totzeit. Das Ergebnis ist mehrdeutig, und die Grenzen gelten für kleine "
        "Impulszahlen."
    ),
    "zero-threshold": (
        "Die Erkennungsgrenze von {output} ist 0, da eine Blindprobe hier keine Unsicherheit hat: Jeder "
        "Impuls gilt als erkannter Effekt."
    ),
    "low-background/pair": (
        "Eine Blindprobe liefert für {output} nur {counts:.3g} Impulse, daher führt die Regel der Norm "
        "häufiger zu Fehlalarmen, als alpha = {alpha:.3g} angibt. „radlimits error-rates“ liefert die "
        'tatsächliche Rate, und rule = "exact" hält alpha ein.'
    ),
    "low-background/other": (
        "Die Grenzen von {output} beruhen auf nur {counts:.3g} Impulsen, daher kann die Regel der Norm "
        "häufiger zu Fehlalarmen führen, als alpha = {alpha:.3g} angibt. „radlimits error-rates“ liefert "
        "die tatsächliche Rate; eine längere Messdauer senkt sie."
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
        "Die Unsicherheit von {gross} folgt nicht dem Wert, daher gilt sie für die Grenzen von {output} als "
        "konstant. Schreiben Sie für eine Impulszahl counts = ... oder eine Formel für u."
    ),
    "lost-trials": (
        "{lost:,} von {trials:,} Versuchen für {output} liefern keinen Wert, da sie den Definitionsbereich "
        "einer Funktion oder Anpassung verlassen. Die Ergebnisse beruhen auf den übrigen; eine Verteilung, "
        "die im zulässigen Bereich bleibt, vermeidet dies."
    ),
    "unsettled-mean/input": (
        "Mittelwert und Standardabweichung von {output} konvergieren wegen der Ausläufer der Verteilung von "
        "{name} nicht, wie bei einem Divisor nahe null. Die Quantile bleiben gültig, und für die Grenzen "
        "gilt der Modellwert bei den Schätzwerten der Eingangsgrößen als wahrer Wert."
    ),
    "unsettled-mean/trials": (
        "Mittelwert und Standardabweichung von {output} konvergieren nicht: Ein einzelner Versuch macht "
        "einen großen Teil der Varianz aus. Die Überdeckungsintervalle bleiben gültig, die Grenzen "
        "möglicherweise nicht."
    ),
    "gaussian-not-confirmed": (
        "Die Monte-Carlo-Rechnung bestätigt das Überdeckungsintervall von {output} aus der Normalverteilung "
        "nicht auf zwei Stellen (JCGM 101, Abschnitt 8). Die Monte-Carlo-Ergebnisse sind vorzuziehen."
    ),
    "not-stable": (
        "Die Ergebnisse für {output} sind nach {trials:,} Versuchen nicht auf zwei Stellen stabil."
    ),
    "correlation-not-reached": (
        "Die Verteilungen von {names} lassen die angegebenen Korrelationen nicht zu; die Versuche verfehlen "
        "eine davon um {miss:.2f}."
    ),
    "few-trials": (
        "Nur {usable:,} Versuche für {output} sind verwendbar: zu wenige für einen besten Schätzwert oder "
        "ein Überdeckungsintervall."
    ),
    "no-limits/monte-carlo": (
        "Die Monte-Carlo-Rechnung liefert für {output} weder Erkennungsgrenze noch Nachweisgrenze: Die "
        "Versuche für eine Blindprobe ergeben keinen Wert oder streuen nicht."
    ),
    "no-limits/not-simulated": (
        "Die Monte-Carlo-Rechnung liefert für {output} weder Erkennungsgrenze noch Nachweisgrenze: "
        "uncertainty_at_zero legt nicht fest, was zu ziehen ist."
    ),
    "no-detection-limit/monte-carlo": (
        "Die Monte-Carlo-Rechnung liefert für {output} keine Nachweisgrenze: Bei keinem wahren Wert "
        "überschreiten genügend Versuche die Erkennungsgrenze."
    ),
    "target-unreachable/best": (
        "Die Zielgröße ({figure} von {output}) lässt sich durch {vary} nicht auf {target:g} bringen: Der "
        "beste Wert ist {best:.4g}; den größten Beitrag liefert dort {input}."
    ),
    "target-unreachable/approached": (
        "Die Zielgröße ({figure} von {output}) lässt sich durch {vary} nicht auf {target:g} bringen: Sie "
        "sinkt am Ende des Suchbereichs auf {best:.4g}; den größten Beitrag liefert dort {input}."
    ),
    "target-unreachable/none": (
        "Die Zielgröße ({figure} von {output}) existiert bei keinem Wert von {vary}; den größten Beitrag "
        "liefert {input}."
    ),
    "target-always-met": (
        "Bei keinem Wert von {vary} steigt die Zielgröße ({figure} von {output}) auf {target:g}. Die "
        "Planung ergibt {best:.4g}."
    ),
    "counts-not-scaled/no-time": (
        "Die Planung belässt {name} beim gezählten Wert, da dafür keine Messdauer bekannt ist. Nennen Sie "
        'sie mit time = "...".'
    ),
    "counts-not-scaled/zero": (
        "{name} ist 0 und ergibt keine Zählrate zum Hochrechnen, daher erwartet die Planung bei keiner "
        "Messdauer Impulse. Tragen Sie die erwartete Impulszahl ein."
    ),
}
