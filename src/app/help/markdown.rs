//! Turns a page of the manual, which is Markdown, into a flat list of blocks that can be drawn one below another.

use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd};

/// A run of text in one style.
#[derive(Clone, Default)]
pub struct Span {
    pub text: String,
    pub is_strong: bool,
    pub is_emphasised: bool,
    pub is_code: bool,
    pub link: Option<String>,
}

pub enum Block {
    /// `anchor` is the heading as links name it.
    Heading {
        level: HeadingLevel,
        text: String,
        anchor: String,
    },
    /// `depth` counts the lists that it is in. The first paragraph of an item has a bullet or a number as its `marker`.
    Paragraph {
        spans: Vec<Span>,
        depth: usize,
        marker: Option<String>,
    },
    Code(String),
    /// Rows of cells. The first row has the titles.
    Table(Vec<Vec<Vec<Span>>>),
    Picture {
        file_name: String,
        description: String,
    },
}

#[derive(Default)]
struct Reader {
    blocks: Vec<Block>,
    /// The text of the block or the cell that is being read.
    spans: Vec<Span>,
    /// The style of the text that comes next.
    style: Span,
    /// For each list that the text is in, the number of its next item if it is numbered.
    lists: Vec<Option<u64>>,
    marker: Option<String>,
    table: Vec<Vec<Vec<Span>>>,
    picture: String,
}

pub fn parse(text: &str) -> Vec<Block> {
    let mut reader = Reader::default();
    for event in Parser::new_ext(text, Options::ENABLE_TABLES) {
        match event {
            Event::Start(tag) => reader.start(tag),
            Event::End(tag) => reader.end(tag),
            Event::Text(text) | Event::InlineHtml(text) => reader.add_text(&text, false),
            Event::Code(text) => reader.add_text(&text, true),
            Event::SoftBreak => reader.add_text(" ", false),
            Event::HardBreak => reader.add_text("\n", false),
            _ => {}
        }
    }
    reader.blocks
}

impl Reader {
    fn add_text(&mut self, text: &str, is_code: bool) {
        self.spans.push(Span { text: text.to_owned(), is_code, ..self.style.clone() });
    }

    fn take_plain_text(&mut self) -> String {
        self.spans.drain(..).map(|span| span.text).collect()
    }

    fn end_paragraph(&mut self) {
        if !self.spans.is_empty() {
            let spans = std::mem::take(&mut self.spans);
            self.blocks.push(Block::Paragraph { spans, depth: self.lists.len(), marker: self.marker.take() });
        }
    }

    fn start(&mut self, tag: Tag) {
        match tag {
            Tag::Strong => self.style.is_strong = true,
            Tag::Emphasis => self.style.is_emphasised = true,
            Tag::Link { dest_url, .. } => self.style.link = Some(dest_url.into_string()),
            Tag::Image { dest_url, .. } => {
                self.end_paragraph();
                self.picture = dest_url.into_string();
            }
            Tag::List(first_number) => {
                self.end_paragraph();
                self.lists.push(first_number);
            }
            Tag::Item => match self.lists.last_mut() {
                Some(Some(number)) => {
                    self.marker = Some(format!("{number}."));
                    *number += 1;
                }
                _ => self.marker = Some("•".to_owned()),
            },
            Tag::TableHead | Tag::TableRow => self.table.push(Vec::new()),
            Tag::CodeBlock(_) | Tag::Table(_) => self.end_paragraph(),
            _ => {}
        }
    }

    fn end(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::Strong => self.style.is_strong = false,
            TagEnd::Emphasis => self.style.is_emphasised = false,
            TagEnd::Link => self.style.link = None,
            TagEnd::Paragraph | TagEnd::Item => self.end_paragraph(),
            TagEnd::List(_) => self.lists.truncate(self.lists.len() - 1),
            TagEnd::Heading(level) => {
                let text = self.take_plain_text();
                self.blocks.push(Block::Heading { level, anchor: anchor_of(&text), text });
            }
            TagEnd::CodeBlock => {
                let text = self.take_plain_text();
                self.blocks.push(Block::Code(text.trim_end().to_owned()));
            }
            TagEnd::Image => {
                let description = self.take_plain_text();
                self.blocks.push(Block::Picture { file_name: self.picture.clone(), description });
            }
            TagEnd::TableCell => {
                if let Some(row) = self.table.last_mut() {
                    row.push(std::mem::take(&mut self.spans));
                }
            }
            TagEnd::Table => self.blocks.push(Block::Table(std::mem::take(&mut self.table))),
            _ => {}
        }
    }
}

/// A heading in lower case, with hyphens for its spaces and no other punctuation.
fn anchor_of(heading: &str) -> String {
    heading.to_lowercase().replace(' ', "-").replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
}
