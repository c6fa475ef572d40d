"""Hurst exponents from the eigenvalues of the wavelet spectrum."""
