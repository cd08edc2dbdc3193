use std::path::PathBuf;
pub enum Opening {
    Start,
    Project(PathBuf),
    Shoot(PathBuf, crate::shoot::Setup),
}
pub fn run(_: Opening) -> anyhow::Result<()> {
    anyhow::bail!("this build has no window; use --terminal")
}
