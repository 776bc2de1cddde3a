//! The worked example of `docs/algorithm.md`. Each of its figures is made here, and must stand there.

use crate::engine::index::Index;
use crate::engine::lz77::Parser;
use crate::oracle::{Case, longest_match};
use crate::phrase::{Phrase, Triple};
use crate::support::lanes::alone;
use crate::tuning::Tuning;

const TEXT: &str = "GATTACAATTCAATTGAATTGATATTGAG";
const REFERENCE_BYTES: usize = 7;

/// Where the pattern of the query starts.
const PATTERN: usize = 23;

fn case() -> Case {
    Case::cut(TEXT.into(), REFERENCE_BYTES, false, &mut fastrand::Rng::with_seed(0))
}

fn boundaries() -> Vec<usize> {
    let start = |next: &mut usize, phrase: &Phrase| {
        Some(std::mem::replace(next, *next + phrase.length() as usize))
    };
    case().parse.iter().scan(REFERENCE_BYTES, start).collect()
}

/// Asserts that the page has a figure of these rows, each a label and cells of one width.
#[track_caller]
fn assert_shown(rows: &[(&str, Vec<String>)], width: usize) {
    let line = |(label, cells): &(&str, Vec<String>)| {
        let cells: String = cells.iter().map(|cell| format!("{cell:width$}")).collect();
        format!("    {label:10}{}\n", cells.trim_end())
    };
    let figure: String = rows.iter().map(line).collect();
    assert!(
        include_str!("../../../../docs/algorithm.md").contains(&figure),
        "the page lacks\n{figure}"
    );
}

#[test]
fn the_rlz_phrases() {
    let (starts, parse) = (boundaries(), case().parse);
    let cells = |cell: fn(usize, [u64; 2]) -> String| {
        starts.iter().zip(&parse).map(|(&start, phrase)| cell(start, phrase.numbers())).collect()
    };
    let rows = [
        ("boundary", cells(|start, _| start.to_string())),
        ("phrase", cells(|start, [_, length]| TEXT[start..][..length as usize].into())),
        ("source", cells(|_, [source, _]| source.to_string())),
    ];
    assert_shown(&rows, 6);
}

#[test]
fn the_lz77_phrases() {
    let Case { reference, parse, .. } = case();
    let triples: Vec<Triple> =
        Parser::new(reference, parse).unwrap().triples().map(Result::unwrap).collect();
    let (mut rows, mut start) =
        (["position", "phrase", "length", "source"].map(|label| (label, Vec::new())), 0);
    for Triple { length, source, .. } in triples {
        let phrase = &TEXT[start..=start + length as usize];
        let cells = [start.to_string(), phrase.into(), length.to_string(), source.to_string()];
        rows.iter_mut().zip(cells).for_each(|(row, cell)| row.1.push(cell));
        start += phrase.len();
    }
    assert_shown(&rows, 8);
}

#[test]
fn the_grid_and_its_query() {
    let mut tuning = Tuning::default();
    let ratios = &mut tuning.expansion;
    (ratios.dense_ratio, ratios.chance_ratio, ratios.satellite_ratio) = (0, 0, 0);
    let index = Index::of(case().compressed(tuning));
    let (text, grid) = (&index.text, index.require_grid().unwrap());
    let split = longest_match(&case().reference, REFERENCE_BYTES, &TEXT.as_bytes()[PATTERN..]).1;
    let at = text.cursor((PATTERN + split) as u64);
    let columns = alone(grid.columns(text, at, split as u64));
    let (best, after) = alone(grid.longest(text, &index.pool, columns, at, 1..=3)).unwrap();
    assert_eq!((split, best.position, after), (3, 15, 2));

    let (left, right) = TEXT[PATTERN..][..split + after as usize].split_at(split);
    let mut columns = boundaries();
    columns.sort_by_key(|&boundary| TEXT[..boundary].bytes().rev().collect::<Vec<_>>());
    let mut rows = vec![(
        "",
        columns.iter().map(|&boundary| format!(" {}", &TEXT[boundary - 3..boundary])).collect(),
    )];
    for row in grid.order().iter().map(|&point| text.start(point as usize) as usize) {
        let cell = |&column: &usize| {
            let point = if column == row { row.to_string() } else { ".".into() };
            match TEXT[..column].ends_with(left) && TEXT[row..].starts_with(right) {
                true => format!("[{point:>3}]"),
                false => format!(" {point:>3}"),
            }
        };
        rows.push((&TEXT[row..TEXT.len().min(row + 7)], columns.iter().map(cell).collect()));
    }
    assert_shown(&rows, 5);
}
