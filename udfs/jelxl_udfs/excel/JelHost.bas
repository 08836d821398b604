' What only Excel and Windows can answer. Each is one call, with no logic to test.
Option Explicit
Option Private Module

Private Declare PtrSafe Function CoRegisterMessageFilter Lib "ole32" (ByVal newFilter As LongPtr, ByRef oldFilter As LongPtr) As Long

Private excelsFilter As LongPtr

' Excel's filter would interrupt a long call with "waiting for an OLE action", again and again.
Public Sub JelWaitQuietly()
    CoRegisterMessageFilter 0, excelsFilter
End Sub

Public Sub JelStopWaiting()
    Dim none As LongPtr
    CoRegisterMessageFilter excelsFilter, none
End Sub

Public Function JelIsInWizard() As Boolean
    On Error Resume Next
    If TypeName(Application.Caller) = "Range" Then JelIsInWizard = Not Application.CommandBars("Standard").Controls(1).Enabled
End Function

Public Function JelIsOldFormat(ByVal book As Workbook) As Boolean
    JelIsOldFormat = book.Excel8CompatibilityMode
End Function

Public Function JelFileFormat(ByVal book As Workbook) As Long
    JelFileFormat = book.FileFormat
End Function
