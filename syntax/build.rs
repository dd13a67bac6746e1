//! Copies the confusable characters of `unicode-security` into a table that holds no pointers.
//!
//! The crate's own table has a pointer for each of some 7,000 characters. The loader patches them all at every start
//! of a program that links it, which adds a sixth to the time of checking a short file.

use std::path::PathBuf;
use std::{env, fs, io};

use unicode_normalization::is_nfd;

fn main() -> io::Result<()> {
    let (mut prototypes, mut index) = (String::new(), Vec::new());
    // The later planes have no visible characters.
    for character in '\0'..='\u{3FFFF}' {
        let mut bytes = [0; 4];
        let alone = &*character.encode_utf8(&mut bytes);
        if is_nfd(alone) && !unicode_security::skeleton(alone).eq([character]) {
            let start = prototypes.len();
            prototypes.extend(unicode_security::skeleton(alone));
            index.push((character, start, prototypes.len()));
        }
    }
    let count = index.len();
    let table =
        format!("static PROTOTYPES: &str = {prototypes:?};\nstatic INDEX: [(char, u32, u32); {count}] = {index:?};\n");
    println!("cargo::rerun-if-changed=build.rs");
    fs::write(PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default()).join("confusables.rs"), table)
}
