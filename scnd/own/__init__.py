"""Runs a method that a user wrote in a Python file. docs/papers/own-method.md is its manual."""
