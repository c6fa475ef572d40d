"""Multifractal analysis by wavelet leaders."""
