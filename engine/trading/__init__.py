"""An order's way through the book, and the phases, auctions and halts that it meets."""
