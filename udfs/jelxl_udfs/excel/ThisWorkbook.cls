Option Explicit

Private WithEvents host As Application
Private helpIsRegistered As Boolean

Private Sub Workbook_Open()
    Dim book As Workbook
    Set host = Application
    For Each book In Application.Workbooks
        JelRepointLinks book, ThisWorkbook.FullName
    Next book
    RegisterHelp
End Sub

Private Sub host_WorkbookOpen(ByVal Wb As Workbook)
    JelRepointLinks Wb, ThisWorkbook.FullName
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    RegisterHelp
End Sub

Private Sub RegisterHelp()
    ' Excel refuses MacroOptions until a workbook is showing, so this is tried until it works.
    If helpIsRegistered Then Exit Sub
    On Error Resume Next
    JelDescribeFunctions
    helpIsRegistered = (Err.Number = 0)
    ThisWorkbook.Saved = True
End Sub
