//! Mutation fuzzing of the importers: a good file is damaged at random, and must then be imported or refused, with no
//! panic.

use std::{cell::Cell, path::Path};

use proptest::{
    collection::vec,
    prelude::*,
    sample::{Index, select},
    test_runner::{Config, RngSeed, TestRunner},
};
use understudy::internals::import::{self, ImportRequest, PreparedImport};
use understudy_model::Progress;

use crate::support::Studio;

/// Bytes that tend to upset a parser: extreme integers and a NaN in binary, extreme numbers in text, and separators.
const AWKWARD_TOKENS: [&[u8]; 12] = [
    b"\xFF\xFF\xFF\xFF",
    b"\xFF\xFF\xFF\x7F",
    b"\0\0\0\0",
    b"\0\0\xC0\x7F",
    b"-1",
    b"1e39",
    b"9",
    b"0",
    b"\n",
    b",",
    b"nan",
    b"\"",
];
/// The number of ways in which [`Mutation::apply`] can change a file.
const MUTATION_KINDS: i32 = 5;

/// One random change to a file.
#[derive(Clone, Debug)]
struct Mutation {
    place: Index,
    kind: i32,
    token: &'static [u8],
    byte: u8,
}

impl Mutation {
    fn strategy() -> impl Strategy<Value = Self> {
        (any::<Index>(), 0..MUTATION_KINDS, select(AWKWARD_TOKENS.to_vec()), any::<u8>())
            .prop_map(|(place, kind, token, byte)| Self { place, kind, token, byte })
    }

    fn apply(&self, bytes: &mut Vec<u8>) {
        let start = self.place.index(bytes.len() + 1);
        let mut replace = |length: usize, replacement: &[u8]| {
            let end = bytes.len().min(start.saturating_add(length));
            bytes.splice(start..end, replacement.iter().copied());
        };
        match self.kind {
            // Overwrite with the token, insert the token, change one byte, or delete up to seven.
            0 => replace(self.token.len(), self.token),
            1 => replace(0, self.token),
            2 => replace(1, &[self.byte]),
            3 => replace(usize::from(self.byte % 8), &[]),
            // Put the token's first byte in place of the rest of the file one time in four, and otherwise of one byte.
            _ if self.byte < 64 => replace(usize::MAX, &self.token[..1]),
            _ => replace(1, &self.token[..1]),
        }
    }
}

fn is_all_finite(prepared: &PreparedImport) -> bool {
    let rest_shape = prepared.character.space.origin.iter();
    let motion = prepared.performances.iter().flat_map(|(performance, _)| performance.coordinates.values());
    rest_shape.chain(motion).all(|value| value.is_finite())
}

/// Imports `meshes` with `curves` again and again, each time with `target`, which is one of those files, damaged in
/// another way. An import that succeeds must give finite numbers. The file is put right at the end.
pub fn fuzz_import(studio: &Studio, target: &str, meshes: &[&str], curves: &[&str], case_count: usize) {
    let paths = |names: &[&str]| names.iter().map(|name| studio.path(name)).collect();
    let request = ImportRequest { files: paths(meshes), curves: paths(curves), ..Default::default() };
    let prepare = || import::prepare(Path::new("nowhere"), &request, &Progress::default());
    // Were the good file refused too, no damaged one would get far into its reader.
    if let Err(error) = prepare() {
        panic!("{target} is refused before it is damaged: {error:#}");
    }

    let good_bytes = studio.read(target);
    let config = Config {
        cases: case_count as u32,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Config::default()
    };
    let refused_count = Cell::new(0);
    let outcome = TestRunner::new(config).run(&vec(Mutation::strategy(), 1..4), |mutations| {
        let mut bytes = good_bytes.clone();
        for mutation in mutations {
            mutation.apply(&mut bytes);
        }
        studio.write(target, bytes);
        match prepare() {
            Ok(prepared) => prop_assert!(is_all_finite(&prepared)),
            Err(_) => refused_count.set(refused_count.get() + 1),
        }
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{target}: {failure}"));
    assert!(refused_count.get() > 0, "{target}");
    studio.write(target, good_bytes);
}
