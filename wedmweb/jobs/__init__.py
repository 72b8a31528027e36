"""Programs and jobs."""
