//! Cues from lip-sync programs and spreadsheets.
