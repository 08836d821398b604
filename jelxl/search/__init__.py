"""Numerical search on arrays. Nothing here knows of stock or prices."""
