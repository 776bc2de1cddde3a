"""The loci of genes that are not identical."""

import gzip

import pytest
from conftest import reverse_complement


def test_a_gene_is_found_with_its_changes_on_either_strand(archive, genomes, tmp_path):
    gene = genomes["a.fa"]["chr1"][2000:2600]
    exact, changed, turned = hits = list(archive.screen({"gene": gene}))
    assert exact == ("a.fa", "chr1", 2000, 2600, "+", "gene", 100, 100, 0, False, "chr1@a.fa")
    letters = archive.fetch(turned.reference, turned.start, turned.end)
    assert reverse_complement(letters) == genomes["b.fa"]["chr1"][changed.start : changed.end]
    matches = sum(a == b for a, b in zip(reverse_complement(letters), gene, strict=True))
    assert (turned.strand, turned.identity) == ("-", pytest.approx(matches / 6))
    assert list(archive.screen({"gene": gene}, min_identity=100)) == [exact]

    (tmp_path / "genes.fa.gz").write_bytes(gzip.compress(f">gene\n{gene}\n".encode()))
    assert list(archive.screen(tmp_path / "genes.fa.gz", threads=1)) == hits


def test_what_cannot_be_screened_for_is_refused_or_warned_of(archive):
    with pytest.raises(ValueError, match="protein"):
        archive.screen("MSIQHFRVALIPFFAAFCLPVFAHPETLVKVKDAEDQLGARVGYIELDLNSGKILESFRPEERFPMMSTFKV")
    with pytest.raises(ValueError, match="percentage"):
        archive.screen("ACGT", min_identity=0.9)
    with pytest.raises(TypeError, match="min_coverage"):
        archive.screen("ACGT", min_coverage="90")
    with pytest.warns(UserWarning, match="cannot be found"):
        assert not list(archive.screen("GATTACA"))
