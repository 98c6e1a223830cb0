//! Holds the suppressions parser against a naive matcher, and the report against its own JSON, on generated input.

use super::format::{Buffers, Calls, Event, Finding, Frame, LargeBuffer, Picture, Report, Sample, UploadSite};
use super::suppress::Suppressions;
use crate::sys::seeded::seeded;
use proptest::collection::{btree_map, vec};
use proptest::option;
use proptest::prelude::{Strategy, any, prop_assert, prop_assert_eq, proptest};
use proptest::sample::select;

const RULES: [&str; 3] = ["leak", "index-overrun", "vertex-overrun"];

#[derive(Clone, Debug)]
struct Entry {
    rule: &'static str,
    field: Option<&'static str>,
    pattern: Option<String>,
}

fn entry() -> impl Strategy<Value = Entry> {
    let rule = select(&["leak", "vertex-overrun", "*-overrun", "*"][..]);
    (rule, option::of(select(&["function", "module", "file"][..])), option::of("[ab*?]{1,3}"))
        .prop_map(|(rule, field, pattern)| Entry { rule, field, pattern })
}

fn glob(pattern: &[u8], text: &[u8]) -> bool {
    match (pattern, text) {
        ([], _) => text.is_empty(),
        ([b'*', rest @ ..], _) => (0..=text.len()).any(|skipped| glob(rest, &text[skipped..])),
        ([wanted, rest @ ..], [first, others @ ..]) => (*wanted == b'?' || wanted == first) && glob(rest, others),
        (_, []) => false,
    }
}

impl Entry {
    fn line(&self, gap: &str) -> String {
        match (&self.pattern, self.field) {
            (None, _) => self.rule.into(),
            (Some(pattern), None) => format!("{}{gap}{pattern}", self.rule),
            (Some(pattern), Some(field)) => format!("{}{gap}{field}:{pattern}", self.rule),
        }
    }

    fn matches(&self, rule: &str, frame: &Frame) -> bool {
        let fields = [("function", &frame.function), ("module", &frame.module), ("file", &frame.file)];
        let mut wanted = fields.into_iter().filter(|(name, _)| self.field.is_none_or(|field| field == *name));
        glob(self.rule.as_bytes(), rule.as_bytes())
            && self
                .pattern
                .as_ref()
                .is_none_or(|pattern| wanted.any(|(_, text)| glob(pattern.as_bytes(), text.as_bytes())))
    }
}

fn text() -> impl Strategy<Value = String> {
    vec(any::<char>(), 0..6).prop_map(String::from_iter)
}

fn stack() -> impl Strategy<Value = Vec<Frame>> {
    let frame = (text(), text(), any::<u32>(), text(), any::<u64>());
    vec(
        frame.prop_map(|(function, file, line, module, offset)| Frame {
            excerpt: vec![file.clone(); line as usize % 2],
            excerpt_line: line / 2,
            function,
            file,
            line,
            module,
            offset,
        }),
        0..3,
    )
}

fn finding() -> impl Strategy<Value = Finding> {
    let history = vec(
        (text(), stack()).prop_map(|(message, backtrace)| Event {
            background: message.len() % 2 == 0,
            message,
            backtrace,
        }),
        0..2,
    );
    ([text(), text(), text(), text(), text()], any::<u64>(), stack(), vec(text(), 0..2), history).prop_map(
        |([rule, severity, function, message, help], count, backtrace, details, history)| Finding {
            frame: count / 2,
            pid: count as u32,
            program: function.clone(),
            test: help.clone(),
            went_elsewhere: count % 3 == 0,
            debug_groups: details.clone(),
            notes: details.clone(),
            wasted: count / 2,
            picture: (count % 2 == 0).then(|| Picture { size: count, written: vec![[1, count]], touched: [count, 2] }),
            rule,
            severity,
            function,
            message,
            count,
            backtrace,
            details,
            history,
            help,
        },
    )
}

fn report() -> impl Strategy<Value = Report> {
    let large = (any::<u32>(), text(), any::<u64>(), stack()).prop_map(|(name, label, bytes, backtrace)| LargeBuffer {
        name,
        label,
        bytes,
        backtrace,
    });
    let lists = (vec(finding(), 0..3), btree_map(text(), any::<u64>(), 0..3), vec(large, 0..2));
    (text(), text(), any::<[u64; 19]>(), lists).prop_map(|(mode, program, n, (findings, unknown, largest))| Report {
        processes: n[0] % 3,
        undeleted: Default::default(),
        used_suppressions: Some([n[1] as u32].into()),
        unused_suppressions: vec![mode.clone()],
        limits: super::format::reached_limits(n.into_iter()),
        version: n[0],
        unheard: Vec::from_iter(unknown.keys().cloned()),
        mode,
        program,
        pid: n[1] as u32,
        signal: (n[1] >> 63) as u32,
        frames: n[2],
        contexts: n[3],
        untracked_contexts: n[4],
        calls: Calls { binds: n[5], binds_forwarded: n[6], queries_answered: n[7], draws: n[8], dispatches: n[8] / 2 },
        buffers: Buffers { peak: n[9], peak_bytes: n[10], at_exit: n[11], bytes_at_exit: n[12] },
        findings,
        suppressed: n[13],
        omitted: n[14],
        why: n[14] % 2 == 1,
        shown: Some(super::format::ShownFrame { number: n[2], png: "AAAA".into(), ..Default::default() }),
        probes: n[14] / 2,
        errors_unheard: unknown.keys().cloned().collect(),
        unknown,
        shaders: super::format::Shaders { checked: n[0], unchecked: n[1], reasons: Vec::new() },
        uploads: Vec::from_iter(largest.iter().map(|LargeBuffer { label, bytes, backtrace, .. }| UploadSite {
            function: label.clone(),
            calls: n[0],
            bytes: *bytes,
            backtrace: backtrace.clone(),
        })),
        largest,
        timeline: vec![Sample { frames: n[15], binds: n[16], binds_forwarded: n[17], bytes: n[18] }],
    })
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_suppressions_file_means_the_same_however_it_is_typed_and_saved(
        entries in vec(entry(), 0..4),
        [function, module, file] in ["[ab]{1,3}", "[ab]{1,3}", "[ab]{1,3}"],
        gap in select(&[" ", "\t", "   ", ":", " : "][..]),
        ending in select(&["\n", "\r\n", "\r", "  # why\n", "\n\n# note\n"][..]),
        (upper, wide, marked) in any::<(bool, bool, bool)>(),
    ) {
        let lines: String = entries.iter().map(|entry| entry.line(gap) + ending).collect();
        let text = format!("{}{}", if marked { "\u{feff}" } else { "" }, if upper { lines.to_uppercase() } else { lines });
        let bytes = if wide { text.encode_utf16().flat_map(u16::to_le_bytes).collect() } else { text.into_bytes() };
        let (suppressions, faults) = Suppressions::parse(&bytes, &RULES);
        prop_assert_eq!(faults, Vec::<String>::new());
        let stack = [Frame { function, module, file, ..Frame::default() }];
        for rule in RULES {
            let expected = entries.iter().any(|entry| entry.matches(rule, &stack[0]));
            prop_assert_eq!(!suppressions.matching(rule, "", &stack).is_empty(), expected);
        }
    }

    #[test]
    fn a_line_of_rubbish_costs_no_other_line(rubbish in "[^\r\n]{0,12}") {
        let (suppressions, faults) = Suppressions::parse(format!("# note\n{rubbish}\nleak").as_bytes(), &RULES);
        prop_assert!(faults.iter().all(|fault| fault.starts_with("2: ")));
        prop_assert!(!suppressions.matching("leak", "", &[]).is_empty());
    }

    #[test]
    fn a_report_comes_back_whole_from_its_json(report in report()) {
        let json = serde_json::to_string(&report).unwrap();
        prop_assert_eq!(serde_json::from_str::<Report>(&json).unwrap(), report);
    }
}
