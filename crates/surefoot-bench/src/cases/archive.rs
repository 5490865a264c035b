//! Decompressing and unpacking.

use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter};
use std::path::Path;

use anyhow::Result;
use flate2::bufread::MultiGzDecoder;
use surefoot_archive::Unpack;
use surefoot_file::Gunzip;

use super::{Case, Memory, digest_file, make_tree};
use crate::inputs::Inputs;
use crate::measure::Stopwatch;

/// The peers get buffers as large as ours.
const BUFFER: usize = 128 << 10;

fn open(path: &Path) -> io::Result<BufReader<File>> {
    Ok(BufReader::with_capacity(BUFFER, File::open(path)?))
}

pub(super) const GUNZIP: Case = Case {
    name: "gunzip",
    work: "Gunzip the source tree's tar, not durable",
    peer: "flate2 with zlib-rs",
    target: 0.9,
    memory: Memory::Flat,
    ours: |inputs, watch| {
        gunzip(inputs, watch, |from, to| Ok(Gunzip::new(from).durable(false).to(to)?))
    },
    theirs: |inputs, watch| {
        gunzip(inputs, watch, |from, to| {
            let mut out = BufWriter::with_capacity(BUFFER, File::create(to)?);
            let size = io::copy(&mut MultiGzDecoder::new(open(from)?), &mut out)?;
            Ok(out.into_inner().map(|_| size)?)
        })
    },
};

fn gunzip(
    inputs: &Inputs,
    watch: &mut Stopwatch,
    gunzip: fn(&Path, &Path) -> Result<u64>,
) -> Result<u64> {
    let (from, to) = (inputs.tarball()?, inputs.fresh());
    watch.time(|| gunzip(&from, &to))?;
    let digest = digest_file(&to)?;
    Ok(fs::remove_file(to).map(|()| digest)?)
}

fn unpack(archive: &Path, to: &Path) -> Result<()> {
    Ok(Unpack::new(archive).durable(false).to(to).map(drop)?)
}

pub(super) const TAR: Case = Case {
    name: "untar",
    work: "Unpack that `.tar.gz`, not durable",
    peer: "tar with zlib-rs",
    target: 0.7,
    memory: Memory::Flat,
    ours: |inputs, watch| make_tree(inputs, watch, &inputs.tarball()?, unpack),
    theirs: |inputs, watch| {
        make_tree(inputs, watch, &inputs.tarball()?, |from, to| {
            let decoded = BufReader::with_capacity(BUFFER, MultiGzDecoder::new(open(from)?));
            Ok(tar::Archive::new(decoded).unpack(to)?)
        })
    },
};

pub(super) const ZIP: Case = Case {
    name: "unzip",
    work: "Unpack the source tree as a zip, not durable",
    peer: "zip with zlib-rs",
    target: 0.6,
    memory: Memory::Flat,
    ours: |inputs, watch| make_tree(inputs, watch, &inputs.zip()?, unpack),
    theirs: |inputs, watch| {
        make_tree(inputs, watch, &inputs.zip()?, |from, to| {
            Ok(zip::ZipArchive::new(BufReader::new(File::open(from)?))?.extract(to)?)
        })
    },
};
