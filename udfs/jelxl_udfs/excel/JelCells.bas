' Carries cells to Python and results back, with real error values.
Option Explicit
Option Private Module

Private Const ERROR_MARK As String = "{{error_mark}}"

Private metUncalculated As Boolean

Public Function JelCall(ByVal functionName As String, ByVal fixed As Variant, ByVal more As Variant) As Variant
    Dim values() As Variant, used As Long, i As Long
    ' The Function Wizard would call again at every key that is pressed.
    If JelIsInWizard() Then Exit Function
    On Error GoTo Failed
    metUncalculated = False
    ReDim values(0 To UBound(fixed) + UBound(more) + 2)
    For i = 0 To UBound(fixed)
        values(used) = JelValues(fixed(i))
        used = used + 1
    Next i
    For i = 0 To UBound(more)
        values(used) = JelValues(more(i))
        used = used + 1
    Next i
    ' Excel calls again once those cells have their values.
    If metUncalculated Then Exit Function
    If used > 0 Then ReDim Preserve values(0 To used - 1)
    JelCall = WithErrorValues(JelSend(functionName, values))
    Exit Function
Failed:
    If functionName = "JEL_CHECK" Then
        JelCall = Left$(JelTrouble(Err.Description), 255)
    Else
        JelCall = CVErr(xlErrValue)
    End If
End Function

Public Function JelSend(ByVal functionName As String, ByVal values As Variant) As Variant
    Dim code As Long, detail As String
    JelWaitQuietly
    On Error Resume Next
    ' No workbook is passed, so xlwings cannot run code that is embedded in one.
    JelSend = JelPython().CallUDF("jelxl_udfs.excel.server", functionName, values)
    code = Err.Number
    detail = Err.Description
    On Error GoTo 0
    JelStopWaiting
    If code <> 0 Then Err.Raise 1003, "jelxl", detail
End Function

Public Function JelTrouble(ByVal detail As String) As String
    JelTrouble = "jelxl could not finish. Run 'jelxl doctor' in a terminal, then 'jelxl addin install' if it says so. " & detail
End Function

Public Function JelValues(ByVal given As Variant) As Variant
    If IsObject(given) Then
        JelValues = RangeValues(given)
    ElseIf IsMissing(given) Then
        JelValues = Empty
    Else
        JelValues = given
    End If
End Function

Private Function RangeValues(ByVal area As Range) As Variant
    Dim numbers As Variant, typed As Variant, mayWait As Boolean, r As Long, c As Long
    If area.Areas.Count > 1 Then Err.Raise 1002, "jelxl", "Select one range, not several."
    Set area = InUse(area)
    ' Value2 keeps every digit of a currency cell, but only Value tells a date from a number.
    numbers = area.Value2
    On Error Resume Next
    typed = area.Value
    On Error GoTo 0
    mayWait = HasFormulas(area)
    If IsArray(typed) Then
        For r = 1 To UBound(typed, 1)
            For c = 1 To UBound(typed, 2)
                If VarType(typed(r, c)) = vbDate Then numbers(r, c) = Format$(typed(r, c), "yyyy-mm-dd")
                If IsEmpty(typed(r, c)) And mayWait Then
                    If area.Cells(r, c).HasFormula Then metUncalculated = True
                End If
            Next c
        Next r
    ElseIf VarType(typed) = vbDate Then
        numbers = Format$(typed, "yyyy-mm-dd")
    ElseIf IsEmpty(typed) And mayWait Then
        metUncalculated = True
    End If
    RangeValues = numbers
End Function

' Whole rows or columns are cut to the part of the sheet that is in use.
Private Function InUse(ByVal area As Range) As Range
    Dim used As Range, height As Long, breadth As Long
    height = area.Rows.Count
    breadth = area.Columns.Count
    Set InUse = area
    If height < area.Worksheet.Rows.Count And breadth < area.Worksheet.Columns.Count Then Exit Function
    Set used = area.Worksheet.UsedRange
    If height = area.Worksheet.Rows.Count Then height = used.Row + used.Rows.Count - 1
    If breadth = area.Worksheet.Columns.Count Then breadth = used.Column + used.Columns.Count - 1
    Set InUse = area.Resize(height, breadth)
End Function

Private Function HasFormulas(ByVal area As Range) As Boolean
    ' HasFormula is Null where only some of the cells have one.
    If IsNull(area.HasFormula) Then HasFormulas = True Else HasFormulas = area.HasFormula
End Function

Private Function WithErrorValues(ByVal answer As Variant) As Variant
    Dim r As Long, c As Long
    If Not IsArray(answer) Then
        answer = AsCell(answer)
    ElseIf HasColumns(answer) Then
        For r = LBound(answer, 1) To UBound(answer, 1)
            For c = LBound(answer, 2) To UBound(answer, 2)
                answer(r, c) = AsCell(answer(r, c))
            Next c
        Next r
    Else
        ' xlwings sends a single row as a plain list.
        For c = LBound(answer) To UBound(answer)
            answer(c) = AsCell(answer(c))
        Next c
    End If
    WithErrorValues = answer
End Function

Private Function HasColumns(ByRef values As Variant) As Boolean
    On Error Resume Next
    HasColumns = UBound(values, 2) >= LBound(values, 2)
End Function

Private Function AsCell(ByVal content As Variant) As Variant
    AsCell = content
    If VarType(content) = vbString Then
        If content Like "[#]" & Mid$(ERROR_MARK, 2) & "20##" Then AsCell = CVErr(CLng(Right$(content, 4)))
    End If
End Function
