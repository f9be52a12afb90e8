"""Members' requests turned into commands, and the reports that answer them."""
