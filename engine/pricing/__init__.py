"""The prices that trading is measured by: references, collars, the auction price, cash."""
