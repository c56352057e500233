use super::*;

/// Each host on a line, and then the remarks.
fn listed(found: &Found) -> Vec<String> {
    let hosts = found.hosts.iter().map(|host| {
        let table = host.to_toml().replace('"', "").replace(" = ", "=");
        let values: Vec<&str> = table.lines().skip(1).collect();
        format!("{}: {}", host.name, values.join(" "))
    });
    hosts.chain(found.remarks.iter().cloned()).collect()
}

fn import(bytes: impl AsRef<[u8]>) -> Vec<String> {
    listed(&parse("file", bytes.as_ref(), None).unwrap())
}

fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

#[test]
fn a_sheet_reads_alike_however_it_was_saved() {
    let clean = "name,host,port\nzürich 1,192.0.2.1,2001\n";
    for bytes in [
        clean.into(),
        utf16(clean),
        utf16(&format!("\u{feff}{}", clean.replace(',', "\t"))),
        format!(
            "\u{feff}sep=;\r\n{}\x1a",
            clean.replace(',', ";").replace('\n', "\r\n")
        )
        .into(),
        format!("Host\nRacks, 2nd floor\n,,\n{clean}\n,,\nNAME,HOST,PORT\n").into(),
        "TCP Port|Hostname|IP address (mgmt)|Password\r2.001|zürich\u{a0}1|192.0.2.1|x".into(),
        "Device, Address, Port No.\n \"zürich 1\" , 192.0.2.1 ,\"2,001.00\",,".into(),
    ] {
        let text = String::from_utf8_lossy(&bytes).into_owned();
        assert_eq!(
            import(bytes),
            ["zürich 1: address=192.0.2.1:2001"],
            "{text}"
        );
    }

    let legacy = import(b"name,host,port\nz\xfcrich,a,1");
    assert_eq!(legacy[0], "zürich: address=a:1");
    assert!(legacy[1].contains("Windows-1252"));
}

#[test]
fn each_row_that_cannot_be_used_is_named_by_its_line() {
    let sheet = "name,host,port,protocol,user,groups\n\n\
        a,a,,,007,core; edge\nA,joe:canary@b,1,raw\nc,c,22,SSH\nd,,23\ne,e,70000\n\
        f,-oProxy,23\ng,g:1,2\nh,h,23.000\ni,j,k,l,m,n,o\n\"$(x)\x1b[m\",z,1,,-froot\n";
    assert_eq!(
        import(sheet),
        [
            "a: address=a:23 groups=[core, edge] user=007",
            "A-2: address=b:1 negotiate=off user=joe",
            "$(x): address=z:1",
            "note: line 4 (A) is called A-2, since its name is taken",
            "skipped line 5 (c): it uses SSH, not Telnet",
            "skipped line 6 (d): it has no host",
            "skipped line 7 (e): '70000' is not a port: give 1 to 65535, or a service name",
            "skipped line 8 (f): '-oProxy' is not the address of a Telnet host",
            "skipped line 9 (g): it gives two ports, 1 and 2",
            "skipped line 10 (h): the port '23.000' may be 23 or 23000; write it in digits alone",
            "skipped line 11 (i): it has more cells than the header",
            "note: line 12 ($(x)) is imported without its user: the name has a hyphen first, or a control character",
        ]
    );
}

#[test]
fn a_file_that_cannot_be_read_says_why() {
    for (text, cause) in [
        ("a,192.0.2.1,23", "name,host,port"),
        ("host,notes\na,\"open\nb,\n", "line 2: a quotation mark"),
        ("{\n\"topology\": ", "line 2"),
        ("{}", "topology.nodes"),
        ("PK\x03\x04", "save the sheet as CSV"),
    ] {
        let fault = parse("file", text.as_bytes(), None).unwrap_err();
        assert!(fault.contains(cause), "{fault}");
    }
}

#[test]
fn a_gns3_node_is_found_on_its_own_server() {
    let project = r#"{"topology": {"computes": [{"compute_id": "x", "host": "192.0.2.7"}], "nodes": [
        {"name": "R1", "console": 5000, "console_type": "telnet", "compute_id": "local"},
        {"name": "R2", "console": 5001, "console_type": "telnet", "compute_id": "x"},
        {"name": "R3", "console": 5002, "console_type": "telnet", "compute_id": "vm"},
        {"name": "PC", "console": 5900, "console_type": "vnc", "compute_id": "local"},
        {"name": "Hub", "console": null, "console_type": "none", "compute_id": "local"}]}}"#;
    assert_eq!(
        import(project),
        [
            "R1: address=127.0.0.1:5000",
            "R2: address=192.0.2.7:5001",
            "skipped node 3 (R3): the project has no address for its server 'vm'; give it with --server",
            "skipped node 4 (PC): it uses vnc, not Telnet",
            "skipped node 5 (Hub): it has no console",
        ]
    );

    let located = listed(&parse("file", project.as_bytes(), Some("192.0.2.9")).unwrap());
    assert_eq!(
        located[1..3],
        ["R2: address=192.0.2.7:5001", "R3: address=192.0.2.9:5002"]
    );
}

#[test]
fn puttys_registry_and_its_folder_give_the_same_host() {
    let host = r"core sw: address=192.0.2.1:2001 backspace=bs encoding=windows-1251 term=vt100 negotiate=passive user=joe";
    let export = r#"Windows Registry Editor Version 5.00

[HKEY_CURRENT_USER\Software\SimonTatham\PuTTY\Sessions]
[HKEY_CURRENT_USER\Software\SimonTatham\PuTTY\Sessions\Default%20Settings]
[HKEY_CURRENT_USER\Software\SimonTatham\PuTTY\Sessions\core%20sw]
"HostName"="192.0.2.1"
"PortNumber"=dword:000007d1
"Protocol"="telnet"
"UserName"="joe"
"TerminalType"="vt100"
"BackspaceIsDelete"=dword:00000000
"PassiveTelnet"=dword:00000001
"LineCodePage"="Win1251 (Cyrillic)"
"ProxyPassword"="canary"
[HKEY_CURRENT_USER\Software\SimonTatham\PuTTY\Sessions\far]
"HostName"="far"
"Protocol"="telnet"
"ProxyMethod"=dword:00000005
"#;
    assert_eq!(
        import(utf16(&format!("\u{feff}{}", export.replace('\n', "\r\n")))),
        [
            host,
            "skipped line 15 (far): it goes through a proxy, which is not imported"
        ]
    );

    let folder = tempfile::tempdir().unwrap();
    let session = "HostName=joe@192.0.2.1\nPortNumber=2001\nProtocol=telnet\nTerminalType=vt100\n\
        BackspaceIsDelete=0\nPassiveTelnet=1\nLineCodePage=Win1251 (Cyrillic)\n";
    std::fs::write(folder.path().join("core%20sw"), session).unwrap();
    std::fs::write(folder.path().join("shell"), "HostName=a\nProtocol=ssh").unwrap();
    assert_eq!(
        listed(&read(folder.path(), None).unwrap()),
        [host, "skipped a session (shell): it uses ssh, not Telnet"]
    );
}

#[test]
fn a_board_gets_a_boards_settings_and_no_password() {
    let list = "; mine\n[The [X] Board]\n\tAddress=x.example\n\tConnectionType=TelnetS\n\tPassword=canary\n\
        \tScreenMode=132x37 (16:9)\nA stray line\n[Old]\naddress=o.example\nport=6400 ; new\nScreenMode=C64\n\
        [Shell]\nAddress=s.example\nConnectionType=SSH\n";
    assert_eq!(
        import(list),
        [
            "The [X] Board: address=telnets://x.example:992 profile=bbs size=132x37",
            "Old: address=o.example:6400 profile=bbs",
            "note: line 8 (Old) is imported without its screen mode: teletip has no C64",
            "skipped line 12 (Shell): it uses SSH, not Telnet",
        ]
    );
}
