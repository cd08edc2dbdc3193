//! The build script. It lists the manual's pages and pictures, so that the window's Help has them all inside the program.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=docs");
    let mut entries = Vec::new();
    for entry in fs::read_dir("docs")? {
        let name = entry?.file_name().to_string_lossy().into_owned();
        if !name.starts_with('.') && (name.ends_with(".md") || name.ends_with(".png")) {
            let path = format!("/docs/{name}");
            entries.push(format!("({name:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), {path:?}))),"));
        }
    }
    entries.sort();
    let out_folder = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR for a build script");
    fs::write(Path::new(&out_folder).join("manual_files.rs"), format!("&[{}]", entries.join("\n")))
}
