"""A chamber's predictions."""
