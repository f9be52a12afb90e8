"""Translation between FIX 4.4, in whose terms the venue works, and the other versions."""
