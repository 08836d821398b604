"""What Excel and Calc load. Nothing here is for import by users."""
