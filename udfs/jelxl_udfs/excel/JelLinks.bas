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
