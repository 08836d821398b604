"""Checking a catalogue, and running it through its models."""
