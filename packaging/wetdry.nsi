; The installer: for one user, with no administrator's rights. build.py defines VERSION, BUNDLE, ICON, OUT
; and SIZE_MB. Silent: /S, and last /D=FOLDER. Exit status 3: WetDry is running. 4: no room. 5: cannot write.

; A 32-bit installer does nothing under a 64-bit-only Wine, and NSIS for Windows can make no other.
!ifdef FOR_WINE
  Target amd64-unicode
!else
  Target x86-unicode
!endif
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor lzma  ; Not /SOLID, which needs the whole size again in the temporary folder.
AllowSkipFiles off

!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh

!define REGISTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\WetDry"
!define FILES "wetdry-files"
!define NEW "wetdry-new"
!define OLD "wetdry-old"
!define /math NEEDED_MB ${SIZE_MB} + 50

Name "WetDry"
OutFile "${OUT}"
InstallDir "$LOCALAPPDATA\Programs\WetDry"
InstallDirRegKey HKCU "${REGISTRY}" InstallLocation
BrandingText "WetDry ${VERSION}"
VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "WetDry"
VIAddVersionKey ProductVersion "${VERSION}"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey FileDescription "WetDry setup"
VIAddVersionKey LegalCopyright "The WetDry project. MIT licence."

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_DIRECTORYPAGE_TEXT_TOP "WetDry is for research. It is not a medical device.$\n$\nIt is installed \
for you alone. An earlier version in this folder is replaced; recordings and settings stay as they are."
!define MUI_FINISHPAGE_RUN "$INSTDIR\wetdry-window.exe"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "WetDry will be removed. Your recordings and settings stay."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A silent install has nobody to show a message to, so it is also written to a file.
!macro Refuse STATUS MESSAGE
  FileOpen $9 "$TEMP\WetDry-setup.log" w
  FileWriteUTF16LE /BOM $9 "${MESSAGE}$\r$\n"
  FileClose $9
  MessageBox MB_OK|MB_ICONSTOP "${MESSAGE}" /SD IDOK
  SetErrorLevel ${STATUS}
  Quit
!macroend

; Windows lets nobody write to a program while it runs.
!macro RefuseIfRunning PROGRAM
  ${If} ${FileExists} "$INSTDIR\${PROGRAM}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${PROGRAM}" a
    ${If} ${Errors}
      !insertmacro Refuse 3 "WetDry is running, and may be recording. Close it, then try again. Nothing was changed."
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

!macro EachPart ACTION FROM TO
  !insertmacro ${ACTION} "${FROM}" "${TO}" "${FILES}"
  !insertmacro ${ACTION} "${FROM}" "${TO}" "wetdry.exe"
  !insertmacro ${ACTION} "${FROM}" "${TO}" "wetdry-window.exe"
  !insertmacro ${ACTION} "${FROM}" "${TO}" "LICENSE.txt"
  !insertmacro ${ACTION} "${FROM}" "${TO}" "THIRD-PARTY-LICENCES.txt"
!macroend

!macro Move FROM TO PART
  ${If} ${FileExists} "${FROM}\${PART}"
    Rename "${FROM}\${PART}" "${TO}\${PART}"
  ${EndIf}
!macroend

Function RemoveStaging
  SetOutPath "$INSTDIR"
  RMDir /r "$INSTDIR\${NEW}"
  RMDir /r "$INSTDIR\${OLD}"
FunctionEnd

Function .onInstFailed
  Call RemoveStaging
FunctionEnd

Section
  !insertmacro RefuseIfRunning wetdry.exe
  !insertmacro RefuseIfRunning wetdry-window.exe

  ; The nearest folder that exists tells the room, since a disk can be mounted anywhere.
  StrCpy $1 "$INSTDIR"
  ${DoUntil} ${FileExists} "$1\*.*"
    ${GetParent} "$1" $1
  ${LoopUntil} $1 == ""
  System::Call 'kernel32::GetDiskFreeSpaceExW(w "$1\", *l .r2, p 0, p 0) i .r3'
  System::Int64Op $2 / 1048576
  Pop $2
  ${If} $3 <> 0
  ${AndIf} $2 < ${NEEDED_MB}
    !insertmacro Refuse 4 "WetDry needs ${NEEDED_MB} MB, and the disk has $2 MB free. Free some space or \
choose another disk, then try again. Nothing was changed."
  ${EndIf}

  ; The new version is unpacked whole beside the old, and only then takes its place.
  Call RemoveStaging
  ClearErrors
  SetOutPath "$INSTDIR\${NEW}"
  ${IfNot} ${Errors}
    File /r "${BUNDLE}\*"
  ${EndIf}
  ${If} ${Errors}
    Call RemoveStaging
    !insertmacro Refuse 5 "$INSTDIR cannot be written to. Choose another folder. Nothing was changed."
  ${EndIf}
  SetOutPath "$INSTDIR"
  !insertmacro RefuseIfRunning wetdry.exe
  !insertmacro RefuseIfRunning wetdry-window.exe
  CreateDirectory "$INSTDIR\${OLD}"
  ClearErrors
  !insertmacro EachPart Move "$INSTDIR" "$INSTDIR\${OLD}"
  ${IfNot} ${Errors}
    !insertmacro EachPart Move "$INSTDIR\${NEW}" "$INSTDIR"
    ${If} ${Errors}
      !insertmacro EachPart Move "$INSTDIR" "$INSTDIR\${NEW}"
      SetErrors
    ${EndIf}
  ${EndIf}
  ${If} ${Errors}
    !insertmacro EachPart Move "$INSTDIR\${OLD}" "$INSTDIR"
    Call RemoveStaging
    !insertmacro Refuse 5 "Another program is using files in $INSTDIR. Close it, then try again. Nothing was changed."
  ${EndIf}
  Call RemoveStaging

  WriteUninstaller "$INSTDIR\uninstall.exe"
  SetOutPath "$DOCUMENTS"  ; where the shortcuts start
  CreateShortcut "$SMPROGRAMS\WetDry.lnk" "$INSTDIR\wetdry-window.exe"
  CreateShortcut "$SMPROGRAMS\WetDry command prompt.lnk" "$SYSDIR\cmd.exe" \
    '/K set "PATH=$INSTDIR;%PATH%" & wetdry --help'
  WriteRegStr HKCU "${REGISTRY}" DisplayName "WetDry"
  WriteRegStr HKCU "${REGISTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${REGISTRY}" DisplayIcon "$INSTDIR\wetdry-window.exe"
  WriteRegStr HKCU "${REGISTRY}" Publisher "The WetDry project"
  WriteRegStr HKCU "${REGISTRY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${REGISTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${REGISTRY}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  IntOp $0 ${SIZE_MB} * 1024
  WriteRegDWORD HKCU "${REGISTRY}" EstimatedSize $0
  WriteRegDWORD HKCU "${REGISTRY}" NoModify 1
  WriteRegDWORD HKCU "${REGISTRY}" NoRepair 1
SectionEnd

; Only what was installed, by name. The folder itself stays if the user has put anything in it.
Section Uninstall
  !insertmacro RefuseIfRunning wetdry.exe
  !insertmacro RefuseIfRunning wetdry-window.exe
  RMDir /r "$INSTDIR\${FILES}"
  Delete "$INSTDIR\wetdry.exe"
  Delete "$INSTDIR\wetdry-window.exe"
  Delete "$INSTDIR\LICENSE.txt"
  Delete "$INSTDIR\THIRD-PARTY-LICENCES.txt"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\WetDry.lnk"
  Delete "$SMPROGRAMS\WetDry command prompt.lnk"
  DeleteRegKey HKCU "${REGISTRY}"
SectionEnd
