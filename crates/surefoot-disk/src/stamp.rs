//! The time in a backup's name.

use std::time::{SystemTime, UNIX_EPOCH};

/// The time now in UTC, as `YYYYMMDDhhmmss`. A clock that is set before 1970 gives 1970.
pub fn utc_stamp() -> String {
    stamp(SystemTime::now().duration_since(UNIX_EPOCH).map_or(0, |since| since.as_secs()))
}

// A calendar crate for these few lines would be built by every user of every writer.
fn stamp(seconds: u64) -> String {
    let leap_day = |year: u64| {
        u64::from(year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400)))
    };
    let (mut year, mut days) = (1970, seconds / 86_400);
    while let Some(rest) = days.checked_sub(365 + leap_day(year)) {
        (year, days) = (year + 1, rest);
    }
    let mut month = 1;
    for len in [31, 28 + leap_day(year), 31, 30, 31, 30, 31, 31, 30, 31, 30] {
        let Some(rest) = days.checked_sub(len) else { break };
        (month, days) = (month + 1, rest);
    }
    let (hour, minute, second) = (seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    format!("{year}{month:02}{:02}{hour:02}{minute:02}{second:02}", days + 1)
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_agrees_with_jiff_on_every_day_until_2200() {
        let mut random = fastrand::Rng::with_seed(1);
        for day in 0..84_000 {
            let seconds = day * 86_400 + random.u64(..86_400);
            let wanted = jiff::Timestamp::from_second(seconds.cast_signed()).unwrap();
            assert_eq!(super::stamp(seconds), wanted.strftime("%Y%m%d%H%M%S").to_string());
        }
    }
}
