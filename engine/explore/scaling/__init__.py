"""The fits behind one window's exponents."""
