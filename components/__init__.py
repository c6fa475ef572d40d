"""Result in, figure or widget out. No I/O and no statistics."""
