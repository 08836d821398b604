Option Explicit

Private WithEvents host As Application
Private helpIsRegistered As Boolean
Private lastOpened As String

Private Sub Workbook_Open()
    Dim book As Workbook
    Set host = Application
    For Each book In Application.Workbooks
        Prepare book
    Next book
    RegisterHelp
End Sub

Private Sub host_WorkbookOpen(ByVal Wb As Workbook)
    Prepare Wb
    ' On leaving Protected View those calls can fail here, so they are made again on activation.
    lastOpened = Wb.Name
End Sub

Private Sub host_WorkbookActivate(ByVal Wb As Workbook)
    If Wb.Name = lastOpened Then
        lastOpened = ""
        Prepare Wb
    End If
    RegisterHelp
End Sub

Private Sub Prepare(ByVal book As Workbook)
    JelRepointLinks book, ThisWorkbook.FullName
    JelBindNames book
End Sub

Private Sub RegisterHelp()
    ' Excel refuses MacroOptions until a workbook is showing, so this is tried until it works.
    If helpIsRegistered Then Exit Sub
    On Error Resume Next
    JelDescribeFunctions
    helpIsRegistered = (Err.Number = 0)
    ThisWorkbook.Saved = True
End Sub
