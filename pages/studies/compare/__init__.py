"""The Compare page: `contrast` as recommended, or the protocol of Lucas et al. as published."""

from .page import PAGE

__all__ = ["PAGE"]
