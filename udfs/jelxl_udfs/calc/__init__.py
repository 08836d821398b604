"""The LibreOffice Calc add-in: Basic wrappers, a bridge script and a worker process."""
