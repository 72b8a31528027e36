"""Accounts and roles, audit, health and the command line."""
