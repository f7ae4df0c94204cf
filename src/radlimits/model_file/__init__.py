"""Model files in TOML."""
