"""An instrument, and the places where its live orders stand."""
