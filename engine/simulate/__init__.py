"""Processes with known answers, and the demo cohort."""

from .processes import ofbm

__all__ = ["ofbm"]
