"""The German of the workbench's view of a result."""

GERMAN = {
    "{count} rows together": "{count} Zeilen zusammen",
    'The report stated "{statement}" for {name}, under earlier defaults. The page evaluates by today\'s.': (
        "Der Bericht nannte für {name} „{statement}“, mit früheren Voreinstellungen. Die Seite rechnet mit den "
        "heutigen."
    ),
}
