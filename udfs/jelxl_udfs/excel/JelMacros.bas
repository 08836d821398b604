' The JEL tab. Python writes the sheets to a temporary workbook, and they are copied from there.
Option Explicit

Private Const PREVIEW_ROWS As Long = {{preview_rows}}

Public Sub JelRibbon(ByVal control As IRibbonControl)
    JelRun control.Tag
End Sub

Public Sub JelRun(ByVal action As String)
    Dim target As Workbook, source As Workbook, page As Worksheet, outcome As Variant
    Dim reportPath As String, message As String, wholeSheets As String, firstNew As Long
    Dim wasUpdating As Boolean, hadEvents As Boolean, oldStatus As Variant
    wasUpdating = Application.ScreenUpdating
    hadEvents = Application.EnableEvents
    oldStatus = Application.StatusBar
    On Error GoTo Failed

    Set target = ActiveWorkbook
    message = Obstacle(action, target)
    If message <> "" Then GoTo Finish
    Application.StatusBar = "jelxl is working..."
    If ReadsSheets(action) Then
        outcome = JelSend("run_macro", Request("which " & action, target, ""))
        wholeSheets = outcome(1)
        If Left$(wholeSheets, 1) <> "/" Then message = wholeSheets
        If message <> "" Then GoTo Finish
    End If
    outcome = JelSend("run_macro", Request(action, target, wholeSheets))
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
        ' A copied formula would still point at the other sheets of the temporary file.
        For Each page In source.Worksheets
            JelEnterAgain page, target.Worksheets(page.Name)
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
    ElseIf JelIsOldFormat(target) Then
        Obstacle = "Sheets cannot be added to a workbook in the old .xls format. Save it as .xlsx and open it again."
    ElseIf Not HoldsSheets(JelFileFormat(target)) Then
        Obstacle = "This file holds only one sheet, so saving it would lose your data. Save it as .xlsx first."
    ElseIf ReadsSheets(action) Then
        If TypeName(Selection) <> "Range" Then
            Obstacle = "Select the cells with the inputs, or one cell of their sheet."
        ElseIf Selection.Areas.Count > 1 Then
            Obstacle = "Select one block or table, not several ranges."
        End If
    End If
End Function

Private Function ReadsSheets(ByVal action As String) As Boolean
    ReadsSheets = InStr("|analyse|sweep|fit|plan|", "|" & Replace(action, "which ", "") & "|") > 0
End Function

Private Function HoldsSheets(ByVal fileFormat As Long) As Boolean
    ' .xlsb, .xlsx, .xlsm, the two kinds of template, .ods and strict .xlsx.
    HoldsSheets = (fileFormat >= 50 And fileFormat <= 54) Or fileFormat = 60 Or fileFormat = 61
End Function

' The selection and every sheet. Only their first rows go, until Python has named those it needs.
Private Function Request(ByVal action As String, ByVal target As Workbook, ByVal wholeSheets As String) As Variant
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
    If ReadsSheets(action) Then
        If Selection.Rows.Count > 1 Then
            AddPlace parts, Selection, wholeSheets <> ""
        Else
            AddPlace parts, Selection.Worksheet.UsedRange, wholeSheets <> ""
        End If
        For Each page In target.Worksheets
            If page.Visible = xlSheetVisible Then AddPlace parts, page.UsedRange, InStr(wholeSheets, "/" & page.Name & "/") > 0
        Next page
    End If
    Request = parts
End Function

Private Sub AddPlace(ByRef parts() As Variant, ByVal area As Range, ByVal isWhole As Boolean)
    If Not isWhole And area.Rows.Count > PREVIEW_ROWS Then Set area = area.Resize(PREVIEW_ROWS)
    ReDim Preserve parts(0 To UBound(parts) + 2)
    parts(UBound(parts) - 1) = Array(area.Worksheet.Name, area.Row, area.Column)
    parts(UBound(parts)) = JelValues(area)
End Sub
