"""The study `find`: stretches for a person to review as seizures."""
