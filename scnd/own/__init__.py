"""Runs a method that a user wrote in a Python file. docs/own-method.md is its manual."""
