//! What the unit tests share.

#[track_caller]
pub fn assert_close(actual: f64, expected: f64, tolerance: f64) {
    let near = (actual - expected).abs() <= tolerance * expected.abs();
    assert!(near || actual == expected, "{actual} is not {expected}");
}
