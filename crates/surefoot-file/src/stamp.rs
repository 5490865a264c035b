//! The time as a backup's name has it.

/// The time in UTC as `YYYYMMDDhhmmss`, which sorts by date and is what names a backup.
///
/// ```
/// assert_eq!(surefoot_file::utc_stamp().len(), 14);
/// ```
pub fn utc_stamp() -> String {
    surefoot_disk::utc_stamp()
}
