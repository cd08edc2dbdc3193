//! The tables and columns whose changes can be undone, and the SQL that records and replays such changes.
//!
//! Temporary triggers write each changed row to `edit_change`, as JSON, while the temporary table `recording` names an
//! edit. A change is replayed column by column, so it leaves alone whatever else has changed in that row since.

use rusqlite::types::Value;

/// A row as it was recorded: the value of each column, by name.
pub type JsonRow = serde_json::Map<String, serde_json::Value>;

/// Holds the ID of the edit that is under way, or nothing.
const CREATE_RECORDING: &str = "CREATE TEMP TABLE IF NOT EXISTS recording (edit INTEGER);";
/// The shot that a row with a `frame` column belongs to.
const SHOT_OF_FRAME: &str = "(SELECT shot FROM frame WHERE id = ROW.frame)";
/// Of the project's settings, only those for printing are edited by the user. The others are the program's own notes.
const IS_RECORDED_SETTING: &str = "ROW.name = 'print'";

pub struct UndoableTable {
    pub name: &'static str,
    key: &'static [&'static str],
    values: &'static [&'static str],
    /// Whether adding and deleting rows is recorded too. If not, rows stay when an edit is undone.
    records_rows: bool,
    /// An expression for the shot whose X-sheet a row is part of. `ROW` stands for the row.
    shot: &'static str,
}

pub const UNDOABLE_TABLES: [UndoableTable; 12] = [
    UndoableTable {
        name: "frame",
        key: &["id"],
        values: &["is_removed", "hold", "still", "in_step_at", "weight", "note"],
        records_rows: false,
        shot: "ROW.shot",
    },
    UndoableTable {
        name: "shot",
        key: &["id"],
        values: &["frames_per_pose", "is_stillness_stated", "exposures", "name", "sound", "sound_start"],
        records_rows: false,
        shot: "ROW.id",
    },
    UndoableTable {
        name: "assignment",
        key: &["frame", "part"],
        values: &["piece", "chosen_by"],
        records_rows: true,
        shot: SHOT_OF_FRAME,
    },
    UndoableTable {
        name: "frame_capture",
        key: &["take", "frame", "capture"],
        values: &["state"],
        records_rows: true,
        shot: SHOT_OF_FRAME,
    },
    UndoableTable {
        name: "dialogue",
        key: &["shot", "number"],
        values: &["word", "phoneme"],
        records_rows: true,
        shot: "ROW.shot",
    },
    UndoableTable {
        name: "character",
        key: &["id"],
        values: &["current_generation", "name"],
        records_rows: false,
        shot: "NULL",
    },
    UndoableTable { name: "generation", key: &["id"], values: &["recipe"], records_rows: false, shot: "NULL" },
    UndoableTable { name: "library", key: &["piece"], values: &[], records_rows: true, shot: "NULL" },
    UndoableTable { name: "piece_name", key: &["piece"], values: &["name"], records_rows: false, shot: "NULL" },
    UndoableTable {
        name: "copy",
        key: &["piece", "number"],
        values: &["state", "box", "slot", "batch", "notes"],
        records_rows: true,
        shot: "NULL",
    },
    UndoableTable { name: "box", key: &["id"], values: &["name", "columns", "rows"], records_rows: true, shot: "NULL" },
    UndoableTable { name: "setting", key: &["name"], values: &["value"], records_rows: true, shot: "NULL" },
];

/// The statements that prepare a connection for recording. Running them again does no harm.
pub fn recording_sql() -> String {
    let triggers: String = UNDOABLE_TABLES.iter().map(UndoableTable::triggers_sql).collect();
    format!("{CREATE_RECORDING}{triggers}")
}

/// Formats each column, and joins the results.
fn join(columns: &[&str], separator: &str, format_column: impl Fn(&str) -> String) -> String {
    columns.iter().map(|column| format_column(column)).collect::<Vec<_>>().join(separator)
}

impl UndoableTable {
    fn all_columns(&self) -> Vec<&str> {
        [self.key, self.values].concat()
    }

    fn triggers_sql(&self) -> String {
        let as_json = |row: &str| {
            format!("json_object({})", join(&self.all_columns(), ", ", |column| format!("'{column}', {row}.{column}")))
        };
        let mut sql = String::new();
        if self.records_rows {
            sql += &self.trigger_sql("insert", "INSERT", "1", "new", ["NULL", &as_json("new")]);
            sql += &self.trigger_sql("delete", "DELETE", "1", "old", [&as_json("old"), "NULL"]);
        }
        if !self.values.is_empty() {
            let event = format!("UPDATE OF {}", self.values.join(", "));
            let differs = join(self.values, " OR ", |column| format!("old.{column} IS NOT new.{column}"));
            sql += &self.trigger_sql("update", &event, &differs, "new", [&as_json("old"), &as_json("new")]);
        }
        sql
    }

    fn trigger_sql(&self, label: &str, event: &str, condition: &str, row: &str, [old, new]: [&str; 2]) -> String {
        let table = self.name;
        let shot = self.shot.replace("ROW", row);
        let is_recorded = if table == "setting" { IS_RECORDED_SETTING.replace("ROW", row) } else { "1".to_owned() };
        format!(
            "CREATE TEMP TRIGGER IF NOT EXISTS record_{table}_{label} AFTER {event} ON main.{table}
            WHEN ({condition}) AND {is_recorded}
            BEGIN INSERT INTO edit_change SELECT NULL, edit, '{table}', {shot}, {old}, {new} FROM recording; END;"
        )
    }

    /// The statement that turns one state of a row into another, with its values. `None` stands for no row. A row that
    /// is in the way of the change is left as it is.
    pub fn statement(&self, from: Option<&JsonRow>, to: Option<&JsonRow>) -> Option<(String, Vec<Value>)> {
        let table = self.name;
        let key_condition = join(self.key, " AND ", |column| format!("{column} = ?"));
        let values_of = |row: &JsonRow, columns: &[&str]| -> Vec<Value> {
            columns.iter().map(|&column| row.get(column).map_or(Value::Null, sql_value)).collect()
        };
        match (from, to) {
            (None, None) => None,
            (Some(from), None) => {
                Some((format!("DELETE FROM {table} WHERE {key_condition}"), values_of(from, self.key)))
            }
            (None, Some(to)) => {
                let columns = self.all_columns();
                let places = join(&columns, ", ", |_| "?".to_owned());
                let sql = format!("INSERT OR IGNORE INTO {table} ({}) VALUES ({places})", columns.join(", "));
                Some((sql, values_of(to, &columns)))
            }
            (Some(from), Some(to)) => {
                let mut changed = self.values.to_vec();
                changed.retain(|&column| from.get(column) != to.get(column));
                let assignments = join(&changed, ", ", |column| format!("{column} = ?"));
                let sql = format!("UPDATE OR IGNORE {table} SET {assignments} WHERE {key_condition}");
                (!changed.is_empty()).then(|| (sql, [values_of(to, &changed), values_of(to, self.key)].concat()))
            }
        }
    }
}

fn sql_value(json: &serde_json::Value) -> Value {
    match json {
        serde_json::Value::String(text) => Value::Text(text.clone()),
        number => number.as_i64().map(Value::Integer).or(number.as_f64().map(Value::Real)).unwrap_or(Value::Null),
    }
}
