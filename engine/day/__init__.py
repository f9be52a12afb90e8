"""An instrument's trading day, and what changes between one day and the next."""
