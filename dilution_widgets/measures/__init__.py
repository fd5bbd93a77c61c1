"""Optimisation over measures: measures, functionals, the certificate, descent and solver."""
