"""Efficiency curves of ionization chambers (Monographie BIPM-7)."""
