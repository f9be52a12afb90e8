"""The routes that show and change instruments."""
