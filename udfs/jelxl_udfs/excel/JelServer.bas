' Starts the Python that was fixed at install, as an xlwings COM server.
' Nothing here reads a workbook, a settings file or the current folder.
Option Explicit
Option Private Module

#If Win64 Then
Private Const DLL_NAME As String = "xlwings64-{{xlwings}}.dll"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings64-{{xlwings}}.dll" (ByRef answer As Variant, ByVal commandLine As String, ByVal activation As Long) As Long
#Else
Private Const DLL_NAME As String = "xlwings32-{{xlwings}}.dll"
Private Declare PtrSafe Function XLPyDLLActivateAuto Lib "xlwings32-{{xlwings}}.dll" (ByRef answer As Variant, ByVal commandLine As String, ByVal activation As Long) As Long
#End If
Private Declare PtrSafe Function LoadLibraryW Lib "kernel32" (ByVal fileName As LongPtr) As LongPtr

Private dllIsLoaded As Boolean

Public Function JelPython() As Variant
    Dim answer As Variant
    LoadDll
    If XLPyDLLActivateAuto(answer, JelCommandLine(), 1) <> 0 Then Err.Raise 1000, "jelxl", CStr(answer)
    Set JelPython = answer
End Function

Private Sub LoadDll()
    Dim fullName As String
    If dllIsLoaded Then Exit Sub
    ' By its full path, so that Windows never looks for it beside a workbook.
    fullName = JelDllFolder() & "\" & DLL_NAME
    If LoadLibraryW(StrPtr(fullName)) = 0 Then
        Err.Raise 1001, "jelxl", fullName & " cannot be loaded. This add-in was built for xlwings {{xlwings}}, which has been upgraded or moved since."
    End If
    dllIsLoaded = True
End Sub
