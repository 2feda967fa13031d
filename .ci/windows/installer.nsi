; Installs for one user, without administrator rights. packing.py defines the capitalised settings.
Target amd64-unicode
!if ${COMPRESS}
  SetCompressor /SOLID lzma
!else
  SetCompress off
!endif
Name Quakeline
OutFile "${OUT}"
RequestExecutionLevel user
ManifestDPIAware true
AllowSkipFiles off
BrandingText "Quakeline ${VERSION}"
InstallDir "$LOCALAPPDATA\Programs\Quakeline"

!define REGISTERED "Software\Microsoft\Windows\CurrentVersion\Uninstall\Quakeline"
!define CURRENT "$INSTDIR\${ENGINE}"
!define EARLIER "$INSTDIR\${ENGINE}.old"
!define MENU "$SMPROGRAMS\Quakeline"
!define ICON "${CURRENT}\quakeline.ico"
!define MANUAL "${CURRENT}\Lib\site-packages\quakeline\resources\manual"
InstallDirRegKey HKCU "${REGISTERED}" InstallLocation

!include LogicLib.nsh
!include MUI2.nsh
!define MUI_ICON "${BUNDLE}/${ENGINE}/quakeline.ico"
!define MUI_UNICON "${MUI_ICON}"
!define MUI_COMPONENTSPAGE_NODESC
!define MUI_FINISHPAGE_RUN "$INSTDIR\quakeline-window.exe"
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(StudiesStay)"
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE Japanese

!macro Words name english japanese
  LangString ${name} ${LANG_ENGLISH} "${english}"
  LangString ${name} ${LANG_JAPANESE} "${japanese}"
!macroend
!insertmacro Words Plugin "Plugin for QGIS" "QGIS 用プラグイン"
!insertmacro Words AddToQgis "Add Quakeline to QGIS" "Quakeline を QGIS に追加"
!insertmacro Words Prompt "Quakeline command line" "Quakeline コマンドライン"
!insertmacro Words Manual "Quakeline manual" "Quakeline マニュアル"
!insertmacro Words FirstPage index.html index.ja.html
!insertmacro Words StudiesStay \
  "Quakeline will be removed. Your studies, results and preferences will stay." \
  "Quakeline を削除します。保存した検討ファイル、結果、設定は残ります。"
!insertmacro Words InUse \
  "Quakeline is in use. Close its windows, let any run in QGIS finish, and try again." \
  "Quakeline は使用中です。ウィンドウを閉じ、QGIS での実行が終わってから、再試行してください。"
!insertmacro Words NoQgis \
  "The plugin was not added. Start QGIS once, close it, and choose 'Add Quakeline to QGIS' in the Start menu." \
  "プラグインは追加されませんでした。QGIS を一度起動して閉じてから、スタートメニューの「Quakeline を QGIS に追加」を選んでください。"

; Windows lets nobody write to a DLL that a running program has loaded.
!macro RequireClosed
  ${Do}
    FindFirst $0 $1 "${CURRENT}\python3??.dll"
    StrCpy $2 ""
    ${DoWhile} $1 != ""
      ClearErrors
      FileOpen $3 "${CURRENT}\$1" a
      ${IfThen} ${Errors} ${|} StrCpy $2 "in use" ${|}
      FileClose $3
      FindNext $0 $1
    ${Loop}
    FindClose $0
    ${IfThen} $2 == "" ${|} ${Break} ${|}
    ${IfCmd} MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(InUse)" /SD IDCANCEL IDCANCEL ${||} Abort "$(InUse)" ${|}
  ${Loop}
!macroend

Var SetAside

Section Quakeline
  SectionIn RO
  !insertmacro RequireClosed
  ; No file of an earlier version may mix with these, but it is kept until they are all in place.
  RMDir /r "${EARLIER}"
  ${If} ${FileExists} "${CURRENT}\*.*"
    ClearErrors
    Rename "${CURRENT}" "${EARLIER}"
    ${IfThen} ${Errors} ${|} Abort "$(InUse)" ${|}
    StrCpy $SetAside yes
  ${EndIf}
  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}/*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  StrCpy $SetAside ""
  RMDir /r "${EARLIER}"

  WriteRegStr HKCU "${REGISTERED}" DisplayName Quakeline
  WriteRegStr HKCU "${REGISTERED}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${REGISTERED}" DisplayIcon "${ICON}"
  WriteRegStr HKCU "${REGISTERED}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${REGISTERED}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${REGISTERED}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${REGISTERED}" EstimatedSize ${SIZE_KB}
  WriteRegDWORD HKCU "${REGISTERED}" NoModify 1
  WriteRegDWORD HKCU "${REGISTERED}" NoRepair 1

  ; Shortcuts start in this folder, so that is where files are first offered to be saved.
  SetOutPath "$DOCUMENTS"
  Delete "${MENU}\*.lnk"
  CreateDirectory "${MENU}"
  CreateShortcut "${MENU}\Quakeline.lnk" "$INSTDIR\quakeline-window.exe" "" "${ICON}"
  CreateShortcut "${MENU}\$(Prompt).lnk" "$SYSDIR\cmd.exe" '/k set "PATH=$INSTDIR;%PATH%"'
  CreateShortcut "${MENU}\$(AddToQgis).lnk" "$INSTDIR\add-to-qgis.cmd" "" "${ICON}"
  CreateShortcut "${MENU}\$(Manual).lnk" "${MANUAL}\$(FirstPage)"
SectionEnd

Section "$(Plugin)" PluginSection
  nsExec::Exec '"$INSTDIR\quakeline.exe" qgis-plugin --install'
  Pop $0
  ${IfThen} $0 != 0 ${|} MessageBox MB_ICONINFORMATION "$(NoQgis)" /SD IDOK ${|}
SectionEnd

Function .onInit
  ${IfNot} ${FileExists} "$APPDATA\QGIS\*.*"
    !insertmacro UnselectSection ${PluginSection}
  ${EndIf}
FunctionEnd

Function .onInstFailed
  ${If} $SetAside == yes
    SetOutPath "$INSTDIR"
    RMDir /r "${CURRENT}"
    Rename "${EARLIER}" "${CURRENT}"
  ${EndIf}
FunctionEnd

; Only what was installed goes. A folder that holds anything else stays.
Section Uninstall
  !insertmacro RequireClosed
  RMDir /r "${CURRENT}"
  RMDir /r "${EARLIER}"
  Delete "$INSTDIR\quakeline.exe"
  Delete "$INSTDIR\quakeline-window.exe"
  Delete "$INSTDIR\quakeline-qgis.zip"
  Delete "$INSTDIR\add-to-qgis.cmd"
  Delete "$INSTDIR\NOTICES.txt"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "${MENU}\*.lnk"
  RMDir "${MENU}"
  DeleteRegKey HKCU "${REGISTERED}"
SectionEnd
