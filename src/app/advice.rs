//! Words errors for the window.
//!
//! An error or a note may carry a [`Remedy`], which says what the user can do about it but not how. Here each remedy
//! is put in terms of the window's controls. The command line has its own wording, in terms of its options.

use understudy_model::Remedy;

use super::{action::Action, navigation::Workspace};
use crate::{advice::describe, fix::Fix};

/// An error with its causes and its remedy, as a sentence to show to the user.
pub fn error_sentence(error: anyhow::Error) -> String {
    as_sentence(&describe(error, remedy_text))
}

/// Gives a message a capital letter and a full stop. If it begins with a path or a name, that keeps its case.
pub fn as_sentence(text: &str) -> String {
    let starts_with_plain_word = text.split(' ').next().is_some_and(|word| word.chars().all(char::is_lowercase));
    let mut letters = text.chars();
    let mut sentence = String::new();
    if let Some(first) = letters.next() {
        sentence.push(if starts_with_plain_word { first.to_ascii_uppercase() } else { first });
    }
    sentence.push_str(letters.as_str());
    if !text.ends_with(['.', '?']) {
        sentence.push('.');
    }
    sentence
}

/// The action that leads to the control that a message names as its way out, if there is such an action.
pub fn action_for(message: &str) -> Option<Action> {
    let ways_out = [
        (fix_text(Fix::Import), Action::Import),
        (fix_text(Fix::ImportCharacter), Action::Import),
        (fix_text(Fix::Plan), Action::Show(Workspace::Plan)),
        (fix_text(Fix::Arrange), Action::Show(Workspace::Inventory)),
        (fix_text(Fix::Shoot), Action::Show(Workspace::Shoot)),
        (fix_text(Fix::Check), Action::Safety),
        (fix_text(Fix::Restore), Action::Safety),
        (fix_text(Fix::AddKit), Action::Kits),
        (remedy_text(Remedy::ThinnerWall), Action::Show(Workspace::Print)),
        (remedy_text(Remedy::ThickerWall), Action::Show(Workspace::Print)),
        (remedy_text(Remedy::SmallerMagnet), Action::Show(Workspace::Print)),
        (remedy_text(Remedy::SmallerSocket), Action::Show(Workspace::Print)),
        (remedy_text(Remedy::LargerPrinter), Action::Show(Workspace::Print)),
    ];
    ways_out.into_iter().find(|(clause, _)| message.contains(clause)).map(|(_, action)| action)
}

/// The clause that ends a message, telling the user what to do. Words with capitals are labels in the window.
pub fn remedy_text(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::SourceRate => "tick Give the source's rate, under More options, to say otherwise",
        Remedy::PairCurves => "pair them in the table under Mapping",
        Remedy::ScaleCurves => "change the Gain under Mapping",
        Remedy::NoHeadAngles => "untick Turn the head by the curves",
        Remedy::GiveAsCurves => "add the rig that it drives",
        Remedy::ChangeFilter => "tick more of the Meshes to keep, under More options",
        Remedy::KeepBody => "tick Keep the body too for all of it",
        Remedy::ChooseUp => "choose which way is Up, under More options",
        Remedy::NewCharacter => "export the same meshes as before, or type another name under Character",
        Remedy::ImportAnew => "to change that, type another name under Character",
        Remedy::ExportProps => "Props, under Print, exports them, and Loose meshes to print overrules",
        Remedy::ChooseForward => "choose which way it is Facing, under More options",
        Remedy::SupplyTextures => "add the pictures, or their folder, under Files",
        Remedy::SizeByHead => "set the Head height",
        Remedy::ChooseSmoothing => "the choice under Smoothing overrules",
        Remedy::KeepLoose => "Loose meshes to print overrules",
        Remedy::ChooseEyes => "the choice under Eyes overrules",
        Remedy::ChoosePartCount => "the choice under Swapped parts overrules",
        Remedy::ThickerWall => "make the Wall thicker",
        Remedy::ThinnerWall => "make the Wall thinner in Print, or import the head larger",
        Remedy::SmallerMagnet => "choose smaller magnets in Print, plan fewer parts, or import the head larger",
        Remedy::SmallerSocket => {
            "choose a smaller Socket or none in Print, move the plane forward, or import the head larger"
        }
        Remedy::LargerPrinter => "choose a larger Printer, plan more parts, or import the head smaller",
        Remedy::AddPrinter => "choose another under Printer",
        Remedy::ChooseCamera => "or choose another under Camera",
        Remedy::WatchFolder => "choose A watched folder under Camera",
        Remedy::ChooseAddress => "close the program that uses that address",
    }
}

/// The clause that ends a message with this fix.
pub fn fix_text(fix: Fix) -> &'static str {
    match fix {
        Fix::Import => "Import… and Shots…, in the File menu, add them",
        Fix::ImportCharacter => "Import…, in the File menu, adds one",
        Fix::MakeProject => "choose the folder that holds project.db, or start a new film",
        Fix::Plan => "press Apply in Plan first",
        Fix::AddPieces => "drag Pieces to the right, in Plan, to make pieces for them",
        Fix::Arrange => "they are given their places in Inventory",
        Fix::IncludePrinted => "tick Those already printed too to print them again",
        Fix::ExportInventory => "start from the Spreadsheet under Export",
        Fix::Substitute => "select the broken piece in Inventory to use one of these instead",
        Fix::Shoot => "take some in Shoot, or choose an earlier take there",
        Fix::Check => "Check, under Safety… in the File menu, lists what is missing or astray",
        Fix::TakeBack => "Take back pictures gives them to their frames",
        Fix::Restore => "Backups, under Safety… in the File menu, can restore it",
        Fix::ChooseCharacter => "choose one under Character",
        Fix::ChooseExportedShot => "choose one shot under Shots",
        Fix::AllowPartialMovie => "shoot them, or choose another First frame and Last frame",
        Fix::RemoveFromShot => "it can still leave a shot, under Shots… in the File menu",
        Fix::MatchCast => "match them, or take the other out under Shots… in the File menu",
        Fix::GiveRig => "add its file too, under Files",
        Fix::AnimateRig => "add a file of curves or mouth cues to make a shot, or plan it as a kit of its named shapes",
        Fix::NameShot => "type another Shot's name to keep both",
        Fix::Adopt => "Take back what is in the folders sees to it",
        Fix::AdoptAs => "Give it this picture gives it a frame",
        Fix::WorkWithoutWindow => "start the program again",
        Fix::AddKit => "Kits…, in the File menu, adds them",
    }
}
