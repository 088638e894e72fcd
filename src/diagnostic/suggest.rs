//! Wording for hints about names.

/// The candidate that `name` is most likely a slip for.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wanted = name.to_lowercase();
    let length = wanted.chars().count();
    let allowed = if length < 2 { 0 } else { (length + 1) / 3 };
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= 8 && length <= 100)
        .map(|candidate| (strsim::osa_distance(&wanted, &candidate.to_lowercase()), candidate))
        .filter(|(distance, candidate)| *distance <= allowed && (length > 2 || candidate.len() > 2 || *distance == 0))
        .min()
        .map(|(_, candidate)| candidate)
}

/// "`a`, `b` and `c`", cut short when there are many.
pub fn listed<T: std::fmt::Display>(names: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 16;
    let mut quoted: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    if quoted.len() > SHOWN + 1 {
        let rest = quoted.split_off(SHOWN).len();
        quoted.push(format!("{rest} more"));
    }
    match quoted.pop() {
        None => "none".into(),
        Some(last) if quoted.is_empty() => last,
        Some(last) => format!("{} and {last}", quoted.join(", ")),
    }
}
