"""Feature tables and labels in, result out."""
