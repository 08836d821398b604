"""Prints what a hidden Excel makes of a workbook's cell D1, with the add-in open."""

import sys

import xlwings

_AS_THE_USER_HAS_IT = 2  # msoAutomationSecurityByUI; by default automation allows every macro

if __name__ == "__main__":
    with xlwings.App(visible=False) as app:
        app.api.AutomationSecurity = _AS_THE_USER_HAS_IT
        # Excel that is started by a program does not load its start-up folder.
        app.api.Workbooks.Open(sys.argv[1])
        book = app.books.open(sys.argv[2])
        app.api.CalculateFull()
        print(book.sheets[0]["D1"].options(err_to_str=True).value)
        book.close()
