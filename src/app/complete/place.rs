//! Where the cursor is in a command line that is not finished.

use clap::{Arg, Command};

pub struct Place<'a> {
    /// The innermost subcommand so far.
    pub command: &'a Command,
    /// The argument whose value is being typed, unless a flag is.
    pub argument: Option<&'a Arg>,
    /// Such as `--group=`, where the value is in its flag's word.
    pub lead: &'a str,
    pub typed: &'a str,
    /// How many positional words the subcommand has had.
    pub position: usize,
    pub takes_flag: bool,
    pub takes_subcommand: bool,
    given: Vec<(&'a Arg, &'a str)>,
}

impl<'a> Place<'a> {
    /// `words` begins with the program's name, and ends with the word at the cursor. `root` must have been built.
    pub fn of(root: &'a Command, words: &'a [String]) -> Self {
        let mut place = Self {
            command: root,
            argument: None,
            lead: "",
            typed: "",
            position: 0,
            takes_flag: true,
            takes_subcommand: false,
            given: Vec::new(),
        };
        if let [_, before @ .., last] = words {
            for word in before {
                place.pass(word);
            }
            place.arrive(last);
        }
        place
    }

    /// The value that an earlier flag was given.
    pub fn value_of(&self, id: &str) -> Option<&'a str> {
        let found = self.given.iter().rfind(|(flag, _)| flag.get_id() == id);
        found.map(|&(_, value)| value)
    }

    fn pass(&mut self, word: &'a str) {
        if let Some(flag) = self.argument.take() {
            self.given.push((flag, word));
        } else if self.takes_flag && word == "--" {
            self.takes_flag = false;
        } else if self.takes_flag && word.starts_with('-') && word != "-" {
            match self.flag_with_value(word) {
                Some((flag, Some(value))) => self.given.push((flag, value)),
                Some((flag, None)) => self.argument = Some(flag),
                None => {}
            }
        } else if let Some(inner) = self.command.find_subcommand(word)
            && self.position == 0
        {
            self.command = inner;
        } else {
            self.takes_flag &= !self.positional().is_some_and(Arg::is_trailing_var_arg_set);
            self.position += 1;
        }
    }

    fn arrive(&mut self, word: &'a str) {
        self.typed = word;
        if self.argument.is_some() {
            self.takes_flag = false;
        } else if !(self.takes_flag && word.starts_with('-')) {
            self.argument = self.positional();
            self.takes_subcommand = self.takes_flag && self.position == 0;
        } else if let Some((flag, Some(value))) = self.flag_with_value(word) {
            (self.lead, self.typed) = word.split_at(word.len() - value.len());
            self.argument = Some(flag);
            self.takes_flag = false;
        }
    }

    /// The flag in this word that takes a value, and the value if that is in the word too.
    fn flag_with_value(&self, word: &'a str) -> Option<(&'a Arg, Option<&'a str>)> {
        let flags = || self.command.get_opts();
        if let Some(long) = word.strip_prefix("--") {
            let (name, value) = match long.split_once('=') {
                Some((name, value)) => (name, Some(value)),
                None => (long, None),
            };
            return Some((flags().find(|it| it.get_long() == Some(name))?, value));
        }

        word.char_indices().find_map(|(index, letter)| {
            let flag = flags().find(|it| it.get_short() == Some(letter))?;
            let rest = &word[index + letter.len_utf8()..];
            Some((flag, (!rest.is_empty()).then_some(rest)))
        })
    }

    fn positional(&self) -> Option<&'a Arg> {
        let shown = || {
            let all = self.command.get_positionals();
            all.filter(|it| !it.is_hide_set())
        };
        let is_list = |it: &&Arg| matches!(it.get_action(), clap::ArgAction::Append);
        shown()
            .nth(self.position)
            .or_else(|| shown().last().filter(is_list))
    }
}
