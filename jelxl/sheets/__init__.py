"""Reports, templates and exported tables, written without a spreadsheet program."""
