//! Plans from catalogues that are written down here. No text exists for them.

use super::*;
use crate::archive::changing::selection::Selection;
use crate::archive::intake::Source;
use crate::archive::names::NameIndexes;
use crate::format::catalogue::{Body, Catalogue, Columns, Entry};
use crate::format::frame::{StoredCatalogue, Version};
use crate::format::lz77::Header;

/// An archive of plain files of ten bytes each, of which the first is the reference.
struct Sketch(Catalogue, Header, NameIndexes);

impl Sketch {
    fn new(kind: PhraseKind, names: &str) -> Self {
        let (mut columns, mut start) = (Columns::default(), 0);
        for name in names.split(' ').map(str::as_bytes) {
            columns.push(
                Entry { name, start, shift: 0, checksum: Some(0), body: Body::Plain(10) },
                10,
            );
            start += 10;
        }
        let stored = StoredCatalogue {
            version: Version::Compact,
            offset: 0,
            bytes: columns.encode().unwrap(),
        };
        let header = Header { kind, reference_bytes: 10, text_bytes: start, checksum: 0 };
        Sketch(Catalogue::new(&stored, 10, start).unwrap(), header, NameIndexes::default())
    }

    fn outline(&self) -> Outline<'_> {
        Outline { name: "sketch", header: self.1, catalogue: &self.0, names: &self.2 }
    }
}

fn inputs(names: &str) -> Vec<Incoming<'static>> {
    let input = |name: &str| Incoming {
        name: name.into(),
        label: name.into(),
        reader: Box::new(std::io::empty()),
        source: Source::Reader,
    };
    names.split(' ').map(input).collect()
}

/// The start of a plan, and its files as `NAME=ARCHIVE.FILE` or `NAME=INPUT`.
fn told(plan: Result<Plan>) -> (Start, String) {
    let file = |file: &PlannedFile| match file.origin {
        FileOrigin::Kept(KeptFile { archive, file: index }) => {
            format!("{}={archive}.{index}", shown(&file.name))
        }
        FileOrigin::Input(index) => format!("{}={index}", shown(&file.name)),
    };
    let plan = plan.unwrap();
    (plan.start, plan.files.iter().map(file).collect::<Vec<_>>().join(" "))
}

#[test]
fn inputs_go_after_the_old_files_or_take_their_places() {
    let (old, unwrapping) = (Sketch::new(PhraseKind::Triples, "a b c"), Unwrapping::default());
    let append = |names| Plan::append(&old.outline(), &inputs(names), unwrapping);
    let replace = |names| told(Plan::replace(&old.outline(), &mut inputs(names), unwrapping));
    assert_eq!(told(append("d")), (Start::TextOf(0), "a=0.0 b=0.1 c=0.2 d=0".into()));
    assert!(["b", "b.gz", "b/x", "d d"].iter().all(|names| append(names).is_err()));
    assert_eq!(replace("d"), told(append("d")));
    assert_eq!(replace("d b"), (Start::ReferenceOf(0), "a=0.0 b=1 c=0.2 d=0".into()));
    assert_eq!(
        replace("a"),
        (Start::NewReference(ReferenceChoice::FirstFiles), "a=0 b=0.1 c=0.2".into())
    );
}

#[test]
fn a_selection_keeps_as_much_of_the_first_archive_as_it_can() {
    let sketches =
        [Sketch::new(PhraseKind::Pairs, "a b"), Sketch::new(PhraseKind::Triples, "c b d")];
    let plan = |selection: Selection| {
        selection.plan(&sketches.each_ref().map(Sketch::outline), &mut |_, _| Ok(true))
    };
    assert_eq!(
        told(plan(Selection::new())),
        (Start::ReferenceOf(0), "a=0.0 b=0.1 c=1.0 d=1.2".into())
    );
    assert_eq!(
        told(plan(Selection::new().drop(["c", "d"]).rename("a", "z"))),
        (Start::TextOf(0), "z=0.0 b=0.1".into())
    );
    assert_eq!(
        told(plan(Selection::new().keep(["c", "d"]))),
        (Start::ReferenceOf(1), "c=1.0 d=1.2".into())
    );
    assert_eq!(
        told(plan(Selection::new().keep(["d"]))),
        (Start::NewReference(ReferenceChoice::StartOfFile), "d=1.2".into())
    );
    assert_eq!(plan(Selection::new().keep(["d"])).unwrap().kind, PhraseKind::Pairs);
    assert!(
        Selection::new()
            .plan(&sketches.each_ref().map(Sketch::outline), &mut |_, _| Ok(false))
            .is_err()
    );
}
