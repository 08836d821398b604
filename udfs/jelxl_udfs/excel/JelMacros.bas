' The JEL tab. Python writes the sheets to a temporary workbook, and they are copied from there.
Option Explicit

Public Sub JelRibbon(ByVal control As IRibbonControl)
    JelRun control.Tag
End Sub

Public Sub JelRun(ByVal action As String)
    Dim target As Workbook, source As Workbook, page As Worksheet, outcome As Variant
    Dim reportPath As String, message As String, firstNew As Long
    Dim wasUpdating As Boolean, hadEvents As Boolean, oldStatus As Variant
    wasUpdating = Application.ScreenUpdating
    hadEvents = Application.EnableEvents
    oldStatus = Application.StatusBar
    On Error GoTo Failed

    Set target = ActiveWorkbook
    message = Obstacle(action, target)
    If message <> "" Then GoTo Finish
    Application.StatusBar = "jelxl is working..."
    outcome = JelSend("run_macro", Request(action, target))
    reportPath = outcome(0)
    message = outcome(1)
    If reportPath <> "" Then
        Application.ScreenUpdating = False
        Application.EnableEvents = False
        Set source = Workbooks.Open(reportPath)
        firstNew = target.Sheets.Count + 1
        For Each page In source.Worksheets
            page.Copy After:=target.Sheets(target.Sheets.Count)
        Next page
    End If
    GoTo Finish

Failed:
    message = JelTrouble(Err.Description)
    Resume Finish
Finish:
    On Error Resume Next
    If Not source Is Nothing Then source.Close False
    If reportPath <> "" Then Kill reportPath
    If firstNew > 0 Then
        target.Activate
        target.Sheets(firstNew).Select
    End If
    Application.StatusBar = oldStatus
    Application.EnableEvents = hadEvents
    Application.ScreenUpdating = wasUpdating
    If message <> "" Then MsgBox message, vbInformation, "jelxl"
End Sub

Private Function Obstacle(ByVal action As String, ByVal target As Workbook) As String
    If action = "check" Then Exit Function
    If target Is Nothing Then
        Obstacle = "Open a workbook first. If it is in Protected View, enable editing."
    ElseIf target.ProtectStructure Then
        Obstacle = "Sheets cannot be added while the workbook is protected. Turn off Review > Protect Workbook."
    ElseIf LCase$(target.Name) Like "*.xls" Then
        Obstacle = "Sheets cannot be added to an .xls workbook. Save it as .xlsx and open it again."
    ElseIf action = "analyse" Or action = "sweep" Then
        If TypeName(Selection) <> "Range" Then
            Obstacle = "Select the cells with the inputs, or one cell of their sheet."
        ElseIf Selection.Areas.Count > 1 Then
            Obstacle = "Select one block or table, not several ranges."
        End If
    End If
End Function

Private Function Request(ByVal action As String, ByVal target As Workbook) As Variant
    Dim parts() As Variant, sheetNames() As Variant, page As Worksheet, i As Long
    ReDim parts(0 To 1)
    parts(0) = action
    If action <> "check" Then
        ReDim sheetNames(0 To target.Sheets.Count - 1)
        For i = 1 To target.Sheets.Count
            sheetNames(i - 1) = target.Sheets(i).Name
        Next i
        parts(1) = sheetNames
    End If
    If action = "analyse" Or action = "sweep" Then
        If Selection.Rows.Count > 1 Then
            AddPlace parts, Selection
        Else
            AddPlace parts, Selection.Worksheet.UsedRange
        End If
        For Each page In target.Worksheets
            If LCase$(page.Name) Like "{{sweep_sheet}}*" Or LCase$(page.Name) Like "{{risk_sheet}}*" Then AddPlace parts, page.UsedRange
        Next page
    End If
    Request = parts
End Function

Private Sub AddPlace(ByRef parts() As Variant, ByVal area As Range)
    ReDim Preserve parts(0 To UBound(parts) + 2)
    parts(UBound(parts) - 1) = Array(area.Worksheet.Name, area.Row, area.Column)
    parts(UBound(parts)) = JelValues(area)
End Sub
