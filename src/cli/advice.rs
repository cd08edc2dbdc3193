//! Words each [`Remedy`] for the command line, by naming the option or the command that applies it.
//!
//! The library crates attach a remedy to an error or a note without knowing how the user would carry it out.

use understudy_model::Remedy;

use crate::fix::Fix;

/// The advice that is appended to a message with this remedy.
pub fn remedy_text(remedy: Remedy) -> &'static str {
    match remedy {
        Remedy::SourceRate => "give the source's rate with --source-fps",
        Remedy::PairCurves => "pair them in a file given with --mapping",
        Remedy::ScaleCurves => "scale them with --mapping",
        Remedy::NoHeadAngles => "leave out --head-angles",
        Remedy::GiveAsCurves => "give it after --curves, with the rig that it drives",
        Remedy::ChangeFilter => "change --only or --exclude",
        Remedy::KeepBody => "--whole keeps everything",
        Remedy::ChooseUp => "say which way is up with --up",
        Remedy::NewCharacter => "export the same meshes as before, or give it a character of its own with --character",
        Remedy::ImportAnew => {
            "to change that, `understudy remove` it, or import under another --character or into a new folder"
        }
        Remedy::ExportProps => {
            "`understudy export DIR props` makes them, and --keep prints them with the pieces instead"
        }
        Remedy::ChooseForward => "say which way the face looks with --forward",
        Remedy::SupplyTextures => "give the pictures, or their folder, with --textures",
        Remedy::SizeByHead => "--head-height-mm sizes the head alone",
        Remedy::ChooseSmoothing => "--smooth overrules",
        Remedy::KeepLoose => "--keep overrules",
        Remedy::ChooseEyes => "--eyes overrules",
        Remedy::ChoosePartCount => "--parts overrules",
        Remedy::ThickerWall => "raise --wall-mm",
        Remedy::ThinnerWall => "lower --wall-mm, or import the head larger",
        Remedy::SmallerMagnet => "choose a smaller --magnet, plan fewer parts, or import the head larger",
        Remedy::SmallerSocket => "choose a smaller --socket or none, move the plane forward, or import the head larger",
        Remedy::LargerPrinter => "choose a larger --printer, plan more parts, or import the head smaller",
        Remedy::AddPrinter => "`understudy printers` says how to add one",
        Remedy::ChooseCamera => "or choose another with --camera",
        Remedy::WatchFolder => "use --camera folder:PATH, or build with the `camera` feature",
        Remedy::ChooseAddress => "choose another with --listen",
    }
}

/// The advice that is appended to a message with this fix.
pub fn fix_text(fix: Fix) -> &'static str {
    match fix {
        Fix::Import => "`understudy import` or `understudy new` adds them",
        Fix::ImportCharacter => "`understudy import` adds one",
        Fix::MakeProject => "`understudy import`, `new` or `demo` makes one",
        Fix::Plan => "run `understudy plan` first",
        Fix::AddPieces => "--add PART=N makes pieces for them",
        Fix::Arrange => "`understudy inventory DIR arrange` gives them theirs",
        Fix::IncludePrinted => "without --missing they are exported again",
        Fix::ExportInventory => "start from `understudy export DIR inventory`",
        Fix::Substitute => {
            "`understudy inventory DIR substitute ID` gives its frames the nearest in shape, or another with --with PIECE"
        }
        Fix::Shoot => "`understudy shoot` takes them, and `understudy take DIR use N` chooses an earlier take",
        Fix::Check => "`understudy check` lists what is missing or astray",
        Fix::TakeBack => "`understudy check` offers them back",
        Fix::Restore => "`understudy restore DIR` lists its backups",
        Fix::ChooseCharacter => "choose one with --character",
        Fix::ChooseExportedShot => "choose one with --shot",
        Fix::AllowPartialMovie => "shoot them, choose a finished --shot, or leave them out with --partial",
        Fix::RemoveFromShot => "with --shot it leaves one shot",
        Fix::MatchCast => "match them, or take the other out with `understudy remove DIR --shot NAME --character NAME`",
        Fix::GiveRig => "name its file too, or a character that the project has",
        Fix::AnimateRig => {
            "import a file of curves for it (--curves) to make a shot, or plan it as a kit of its named shapes"
        }
        Fix::NameShot => "--shot gives it another name",
        Fix::Adopt => "--adopt sees to it",
        Fix::AdoptAs => "--adopt-as FRAME=PATH gives it a frame",
        Fix::WorkWithoutWindow => "with no display, use `demo --no-window` or `shoot --terminal`",
        Fix::AddKit => "`understudy kit` adds them",
    }
}
