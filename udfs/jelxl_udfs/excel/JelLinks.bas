' A saved workbook links JEL_ functions to the add-in's path on the PC that saved it.
Option Explicit
Option Private Module

Public Sub JelRepointLinks(ByVal book As Object, ByVal ownPath As String)
    Dim links As Variant, link As Variant
    On Error Resume Next
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Sub
    For Each link In links
        If LCase$(FileNameOf(CStr(link))) = "{{addin_name}}" And LCase$(CStr(link)) <> LCase$(ownPath) Then
            book.ChangeLink link, ownPath, xlLinkTypeExcelLinks
        End If
    Next link
End Sub

Private Function FileNameOf(ByVal fullName As String) As String
    FileNameOf = Mid$(fullName, InStrRev(Replace(fullName, "/", "\"), "\") + 1)
End Function

' A template that jelxl wrote has bare names, which Excel may not tie to the add-in until then.
Public Sub JelBindNames(ByVal book As Object)
    Dim page As Worksheet, wasSaved As Boolean
    On Error GoTo Finish
    If book.BuiltinDocumentProperties("Author") <> "jelxl" Then Exit Sub
    wasSaved = book.Saved
    For Each page In book.Worksheets
        If Not page.ProtectContents Then JelEnterAgain page, page
    Next page
    book.Saved = wasSaved
Finish:
End Sub

Private Function IsPlain(ByVal cell As Object) As Boolean
    Dim spills As Boolean
    ' Excel 2019 and earlier have no HasSpill.
    On Error Resume Next
    spills = cell.HasSpill
    IsPlain = Not (spills Or cell.HasArray)
End Function

Public Sub JelEnterAgain(ByVal original As Worksheet, ByVal duplicate As Worksheet)
    Dim formulas As Range, cell As Range
    On Error Resume Next
    Set formulas = original.UsedRange.SpecialCells(xlCellTypeFormulas)
    On Error GoTo 0
    If formulas Is Nothing Then Exit Sub
    For Each cell In formulas
        ' A formula that spills would stop doing so, and was typed in Excel anyway.
        If InStr(cell.Formula, "JEL_") > 0 And IsPlain(cell) Then duplicate.Range(cell.Address).Formula = cell.Formula
    Next cell
End Sub
