"""The public Model and Result, and one function for each command."""
