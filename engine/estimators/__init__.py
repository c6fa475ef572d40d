"""Arrays in, result out."""
