//! The codec alone on plain text, beside memcpy.

use std::hint::black_box;
use std::time::Instant;

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use teletip::protocol::Telnet;

fn plain_text(criterion: &mut Criterion) {
    let text = "The quick brown fox jumps over the lazy dog, and then does it all over again.\r\n"
        .repeat(13_000)
        .into_bytes();
    let mut telnet = Telnet::default();
    let mut copy = text.clone();
    let now = Instant::now();
    let mut group = criterion.benchmark_group("plain text");
    group.throughput(Throughput::BytesDecimal(text.len() as u64));
    group.bench_function("codec", |bencher| {
        bencher.iter(|| {
            let mut input = black_box(&text[..]);
            while !input.is_empty() {
                black_box(telnet.receive(&mut input, now));
            }
        });
    });
    group.bench_function("memcpy", |bencher| {
        bencher.iter(|| black_box(&mut copy).copy_from_slice(black_box(&text)))
    });
}

criterion_group!(benches, plain_text);
criterion_main!(benches);
