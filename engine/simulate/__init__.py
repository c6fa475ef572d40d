"""Processes with known answers, and the demo cohort."""

from .processes import fbm, fgn, modulated_fbm, mrw, ofbm, pmodel

__all__ = ["fbm", "fgn", "modulated_fbm", "mrw", "ofbm", "pmodel"]
