//! Shows the times that a project stores, which are in UTC, as the user's clock would have shown them.

use jiff::{civil::DateTime, tz::TimeZone};

const FORMAT: &str = "%Y-%m-%d %H:%M:%S";

/// Turns `YYYY-MM-DD HH:MM:SS` in UTC into the same form in the user's time zone. Any other text is returned as it is.
pub fn local_time(stored_utc: &str) -> String {
    time_in(TimeZone::system(), stored_utc).unwrap_or_else(|| stored_utc.to_owned())
}

fn time_in(zone: TimeZone, stored_utc: &str) -> Option<String> {
    let time = DateTime::strptime(FORMAT, stored_utc).ok()?.to_zoned_datetime(TimeZone::UTC).ok()?;
    Some(time.with_time_zone(zone).strftime(FORMAT).to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_has_the_offset_of_its_own_date() {
        let new_york = || TimeZone::posix("EST5EDT,M3.2.0,M11.1.0").unwrap();
        assert_eq!(time_in(new_york(), "2026-01-01 03:00:00").unwrap(), "2025-12-31 22:00:00");
        assert_eq!(time_in(new_york(), "2026-07-01 03:00:00").unwrap(), "2026-06-30 23:00:00");
    }

    #[test]
    fn other_text_is_left_alone() {
        assert_eq!(local_time("last Tuesday"), "last Tuesday");
    }
}
