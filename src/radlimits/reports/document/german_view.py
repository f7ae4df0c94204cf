"""The German of the workbench's view of a result."""

GERMAN = {"{count} rows together": "{count} Zeilen zusammen"}
