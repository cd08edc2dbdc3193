//! The manual's pages and pictures, which the build script puts inside the program, and the page for each screen.

use std::sync::LazyLock;

/// The name and the contents of each page and picture in `docs/`.
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/manual_files.rs"));
/// These are listed first, in this order, because they follow the work. The rest follow by title.
const FIRST_PAGES: [&str; 7] =
    ["walkthrough.md", "window.md", "planning.md", "printing.md", "inventory.md", "xsheet.md", "shooting.md"];

pub struct Page {
    pub file_name: &'static str,
    pub title: &'static str,
    pub text: &'static str,
}

pub static PAGES: LazyLock<Vec<Page>> = LazyLock::new(|| {
    let texts = FILES.iter().filter(|(name, _)| name.ends_with(".md"));
    let mut pages: Vec<Page> = texts.filter_map(|&(name, bytes)| Page::new(name, bytes)).collect();
    let rank = |page: &Page| FIRST_PAGES.iter().position(|&first| first == page.file_name).unwrap_or(usize::MAX);
    pages.sort_by_key(|page| (rank(page), page.title.trim_start_matches("The ").to_lowercase()));
    pages
});

impl Page {
    fn new(file_name: &'static str, bytes: &'static [u8]) -> Option<Self> {
        let text = std::str::from_utf8(bytes).ok()?;
        let title = text.lines().find_map(|line| line.strip_prefix("# ")).unwrap_or(file_name);
        Some(Self { file_name, title, text })
    }

    pub fn named(file_name: &str) -> Option<&'static Self> {
        PAGES.iter().find(|page| page.file_name == file_name)
    }
}

pub fn picture(file_name: &str) -> Option<&'static [u8]> {
    FILES.iter().find(|(name, _)| *name == file_name).map(|&(_, bytes)| bytes)
}

/// What a user may want help with.
#[derive(Clone, Copy)]
pub enum Topic {
    Walkthrough,
    Window,
    Importing,
    Shots,
    Kits,
    Safety,
    Planning,
    Printing,
    Inventory,
    XSheet,
    OnSet,
}

impl Topic {
    /// A page's file, and perhaps a heading after `#`, as in a link between pages.
    pub fn link(self) -> &'static str {
        match self {
            Self::Walkthrough => "walkthrough.md",
            Self::Window => "window.md",
            Self::Importing => "window.md#importing",
            Self::Shots => "window.md#shots-and-names",
            Self::Kits => "kits.md",
            Self::Safety => "project.md#failures-and-backups",
            Self::Planning => "planning.md#in-the-window",
            Self::Printing => "printing.md",
            Self::Inventory => "inventory.md",
            Self::XSheet => "xsheet.md",
            Self::OnSet => "shooting.md#on-set",
        }
    }
}

#[cfg(test)]
mod tests {
    use pulldown_cmark::{Event, Parser, Tag};

    use super::{
        super::markdown::{Block, parse},
        Topic::*,
        *,
    };

    fn leads_somewhere(from: &Page, link: &str) -> bool {
        let (file_name, wanted) = link.split_once('#').unwrap_or((link, ""));
        let Some(page) = Page::named(if file_name.is_empty() { from.file_name } else { file_name }) else {
            return false;
        };
        let is_wanted = |block: &Block| matches!(block, Block::Heading { anchor, .. } if anchor == wanted);
        wanted.is_empty() || parse(page.text).iter().any(is_wanted)
    }

    #[test]
    fn every_topic_has_its_page_and_heading() {
        for topic in [Walkthrough, Window, Importing, Shots, Kits, Safety, Planning, Printing, Inventory, XSheet, OnSet]
        {
            assert!(leads_somewhere(&PAGES[0], topic.link()), "{}", topic.link());
        }
    }

    #[test]
    fn every_link_and_picture_of_the_manual_is_in_the_program() {
        let mut broken = Vec::new();
        for page in PAGES.iter() {
            for event in Parser::new(page.text) {
                let (address, is_there) = match event {
                    Event::Start(Tag::Link { dest_url, .. }) => {
                        let is_there = dest_url.contains('/') || leads_somewhere(page, &dest_url);
                        (dest_url, is_there)
                    }
                    Event::Start(Tag::Image { dest_url, .. }) => {
                        let is_there = dest_url.ends_with(".svg") || picture(&dest_url).is_some();
                        (dest_url, is_there)
                    }
                    _ => continue,
                };
                if !is_there {
                    broken.push(format!("{} in {}", address, page.file_name));
                }
            }
        }
        assert!(broken.is_empty(), "{broken:?}");
    }
}
