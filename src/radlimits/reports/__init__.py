"""Results for people to read. Everything here returns text or bytes."""
