use super::*;

const BOOK: &str = r#"
[hosts.r1]
address = "192.0.2.1"
groups = ["lab"]
[hosts."it's $(x)!"]
address = "192.0.2.2"
[hosts."--log=x"]
address = "192.0.2.3"
"#;

/// The lines of the answer. `line` is typed after a `--config` that names `book`.
fn ask(book: &str, line: &str, piece: &str) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("config.toml");
    std::fs::write(&file, book).unwrap();
    std::fs::create_dir(folder.path().join("profiles")).unwrap();
    std::fs::write(folder.path().join("profiles/mine.toml"), "").unwrap();

    let line = format!("teletip --config '{}' {line}", file.display());
    let question = Completions {
        shell: Shell::Bash,
        line: vec![line.into(), piece.into()],
    };
    let runtime = tokio::runtime::Builder::new_current_thread().build();
    let answer = runtime.unwrap().block_on(question.text());
    answer.lines().map(String::from).collect()
}

#[test]
fn each_place_gets_its_own_kind_of_word() {
    for (line, wanted) in [
        ("r", "words r1 run replay"),
        ("-8 -l run r", "words r1 run replay"),
        ("r1 r", "words"),
        ("--tab r", "words r1"),
        ("run r1 -c x r", "words r1"),
        ("tap --listen 1 r", "words r1"),
        ("open -- r", "words r1"),
        ("attach --group ", "words lab"),
        ("--group=", "words lab"),
        ("--theme a", "words amber"),
        ("--keymap s", "words screen"),
        ("--set prof", "words profile="),
        ("--set=profile=mi", "words mikrotik mine"),
        ("--set max", "words"),
        ("serve --set max", "words max_callers="),
        ("ctl s", "words sessions screen send"),
        ("run --k", "words --keep-going --keymap"),
        ("attach --back", "words"),
        ("completions z", "words zsh"),
        ("import ", "files"),
        ("-8n ", "files"),
        ("run --out ", "folders"),
        ("serve ", "programs"),
        ("serve sh -", "files"),
    ] {
        let piece = line.rsplit([' ', '=']).next().unwrap();
        assert_eq!(ask(BOOK, line, piece).join(" "), wanted, "{line}");
    }
}

#[test]
fn a_name_is_quoted_for_where_it_stands_and_is_never_a_flag() {
    for (line, piece, wanted) in [
        ("open i", "i", r"it\'s\ \$\(x\)\!"),
        (r"open it\'s\", r"it\'s\", r"it\'s\ \$\(x\)\!"),
        ("open 'i", "i", r"it'\''s $(x)!"),
        ("open \"i", "i", r#"it's \$(x)"\!"""#),
    ] {
        assert_eq!(ask(BOOK, line, piece), ["words", wanted], "{line}");
    }
    assert_eq!(ask(BOOK, "--tab -", "-"), ["words"]);
}

#[test]
fn a_broken_configuration_leaves_what_is_built_in() {
    assert_eq!(ask("[hosts", "r", "r"), ["words", "run", "replay"]);
    assert_eq!(ask("[hosts", "--theme a", "a"), ["words", "amber"]);
}
