"""Plain numbers: text, NumPy and MATLAB files."""
