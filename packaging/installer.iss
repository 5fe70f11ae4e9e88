; The per-user Windows installer. build_bundle.py defines Version, Bundle and Work.

#ifndef Compression
  #define Compression "lzma2"
#endif

[Setup]
; Never change the AppId: it is how an upgrade finds the installed copy.
AppId={{6DCAAC12-C6D6-425B-A23B-8294AD5AB6CA}
AppName=MERIT Lookup
AppVersion={#Version}
AppPublisher=The MERIT Lookup contributors
; With the lowest privileges, the "auto" constants are the user's own folders.
PrivilegesRequired=lowest
DefaultDirName={localappdata}\Programs\MERIT Lookup
; The commands that our documents print need merit-lookup on the user's PATH.
ChangesEnvironment=yes
ChangesAssociations=yes
DisableProgramGroupPage=yes
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
MinVersion=10.0.17763
SetupIconFile={#Work}\icon.ico
UninstallDisplayIcon={app}\merit-gui.exe
Compression={#Compression}
SolidCompression=yes
WizardStyle=modern

[Tasks]
Name: "desktopicon"; Description: "{cm:CreateDesktopIcon}"; Flags: unchecked

[InstallDelete]
; An upgrade must not keep libraries of the release before.
Type: filesandordirs; Name: "{app}\_internal"; Check: IsUpgrade

[Files]
Source: "{#Bundle}\*"; DestDir: "{app}"; Flags: ignoreversion recursesubdirs createallsubdirs

[Icons]
Name: "{autoprograms}\MERIT Lookup"; Filename: "{app}\merit-gui.exe"
Name: "{autodesktop}\MERIT Lookup"; Filename: "{app}\merit-gui.exe"; Tasks: desktopicon

[Registry]
; A double-click opens a .merit study. One named .json is offered under "Open with", and no more.
Root: HKA; Subkey: "Software\Classes\.merit"; ValueType: string; ValueData: "MERITLookup.Study"; Flags: uninsdeletevalue uninsdeletekeyifempty
Root: HKA; Subkey: "Software\Classes\.json"; Flags: uninsdeletekeyifempty
Root: HKA; Subkey: "Software\Classes\.json\OpenWithProgids"; ValueType: string; ValueName: "MERITLookup.Study"; Flags: uninsdeletevalue uninsdeletekeyifempty
Root: HKA; Subkey: "Software\Classes\MERITLookup.Study"; ValueType: string; ValueData: "MERIT study"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\MERITLookup.Study\DefaultIcon"; ValueType: string; ValueData: "{app}\merit-gui.exe,0"
Root: HKA; Subkey: "Software\Classes\MERITLookup.Study\shell\open"; ValueType: string; ValueName: "FriendlyAppName"; ValueData: "MERIT Lookup"
Root: HKA; Subkey: "Software\Classes\MERITLookup.Study\shell\open\command"; ValueType: string; ValueData: """{app}\merit-gui.exe"" ""%1"""

[Run]
Filename: "{app}\merit-gui.exe"; Description: "{cm:LaunchProgram,MERIT Lookup}"; Flags: nowait postinstall skipifsilent

[Code]
function IsUpgrade: Boolean;
begin
  Result := FileExists(ExpandConstant('{app}\merit-gui.exe'));
end;

const
  Environment = 'Environment';

// Between semicolons, so that every entry has one on each side.
function UsersPath: String;
begin
  if not RegQueryStringValue(HKCU, Environment, 'Path', Result) then
    Result := '';
  Result := ';' + Result + ';';
end;

function OurEntry: String;
begin
  Result := ';' + ExpandConstant('{app}') + ';';
end;

function PlaceInPath: Integer;
begin
  Result := Pos(AnsiUppercase(OurEntry), AnsiUppercase(UsersPath));
end;

// As an expandable string, so that entries such as %USERPROFILE%\bin go on working.
procedure SetUsersPath(Path: String);
begin
  Path := Copy(Path, 2, Length(Path) - 2);
  if Path = '' then
    RegDeleteValue(HKCU, Environment, 'Path')
  else
    RegWriteExpandStringValue(HKCU, Environment, 'Path', Path);
end;

procedure CurStepChanged(Step: TSetupStep);
begin
  if (Step = ssPostInstall) and (PlaceInPath = 0) then
    if UsersPath = ';;' then
      SetUsersPath(OurEntry)
    else
      SetUsersPath(UsersPath + Copy(OurEntry, 2, Length(OurEntry)));
end;

procedure CurUninstallStepChanged(Step: TUninstallStep);
var
  Path: String;
begin
  if (Step = usPostUninstall) and (PlaceInPath > 0) then
  begin
    Path := UsersPath;
    Delete(Path, PlaceInPath, Length(OurEntry) - 1);
    SetUsersPath(Path);
  end;
end;
