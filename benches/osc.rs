//! A flood of OSC on loopback, through the real socket and decoder, to a task in a paced audio thread.
//!
//! `OSC_RATE` and `OSC_SECONDS` change the 50,000 messages a second and the 10 s. It fails if a
//! message that the socket delivered does not reach the task.

use std::fmt;
use std::net::UdpSocket;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::thread::{self, sleep};
use std::time::{Duration, Instant};

use triveni::host::{AudioSubsystem, LogLevel, OscPeer};
use triveni::prelude::*;
use triveni::{Engine, Outgoing, RealTimeAllocator, Settings, Subsystems};
use triveni_backends::osc::{BadPacket, EngineInbox, Inbox, Moment, Server, encode};

#[global_allocator]
static ALLOCATOR: RealTimeAllocator = RealTimeAllocator;

const RATE: f64 = 48_000.0;
const BLOCK: u32 = 256;
/// Delays are counted in bins of this many seconds, so that measuring takes no more memory as it goes.
const BIN: f64 = 1e-5;

static DELIVERED: AtomicU64 = AtomicU64::new(0);
static LATENCY: AtomicU64 = AtomicU64::new(0);
static DELAYS: [AtomicU64; 200_000] = [const { AtomicU64::new(0) }; _];

#[derive(Clone)]
struct Counting(EngineInbox);

impl Inbox for Counting {
    fn take(&self, packet: &[u8], from: &Arc<OscPeer>, now: Moment) {
        DELIVERED.fetch_add(1, Relaxed);
        self.0.take(packet, from, now);
    }

    fn skip(&self, cause: &BadPacket, from: &OscPeer) {
        self.0.skip(cause, from);
    }

    fn tell(&self, level: LogLevel, text: fmt::Arguments<'_>) {
        self.0.tell(level, text);
    }
}

/// Each message says when it was sent, in nanoseconds after sample 0 is heard, and sets a pitch.
async fn receive(mut messages: Receiver<OscMessage>) {
    let pitch = param(440.0);
    (sine(&pitch) * 0.1).play();
    while let Some(message) = messages.next().await {
        let (Some(sent), Some(hz)) = (message.int(0), message.float(1)) else { continue };
        pitch.set(hz);
        let bin = ((now().seconds() - sent as f64 / 1e9) / BIN) as usize;
        DELAYS[bin.min(DELAYS.len() - 1)].fetch_add(1, Relaxed);
    }
}

/// A device with two buffers: it asks for each block as the one before it begins to be heard.
fn play(mut audio: AudioSubsystem, start: Instant) {
    let heard = |block: u32| start + Duration::from_secs_f64(f64::from(block * BLOCK) / RATE);
    let mut output = [0.0; 2 * BLOCK as usize];
    for block in 0.. {
        audio.process(&mut output, heard(block));
        sleep(heard(block).saturating_duration_since(Instant::now()));
    }
}

fn flood(socket: &UdpSocket, start: Instant, rate: f64, count: u64) -> Result<Duration> {
    let began = Instant::now();
    for sent in 0..count {
        while sent as f64 > began.elapsed().as_secs_f64() * rate {
            sleep(Duration::from_micros(100));
        }
        let args = (start.elapsed().as_nanos() as i64, 200 + sent % 800).into_args();
        socket.send(&encode(&OscMessage::new("/voice/1/pitch", args))?)?;
    }
    Ok(began.elapsed())
}

fn resident() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
    let kilobytes = line.and_then(|line| line.trim_end_matches("kB").trim().parse::<f64>().ok());
    kilobytes.map_or("unknown".into(), |kilobytes| format!("{:.1} MB", kilobytes / 1024.0))
}

fn setting(name: &str, usual: f64) -> Result<f64> {
    let Ok(text) = std::env::var(name) else { return Ok(usual) };
    let number = text.parse().ok().filter(|&number: &f64| number.is_normal() && number > 0.0);
    Ok(number.ok_or(format!("{name} must be a number above 0, not {text:?}"))?)
}

fn main() -> Result<()> {
    let (rate, seconds) = (setting("OSC_RATE", 50_000.0)?, setting("OSC_SECONDS", 10.0)?);
    let socket = UdpSocket::bind("127.0.0.1:0")?;
    let address = UdpSocket::bind("127.0.0.1:0")?.local_addr()?;
    let mut engine = Engine::new(Settings::default())?;
    let messages = engine.enter(|| Osc::listen(address.port()))?.messages("/voice/*/pitch");
    engine.enter(|| spawn(AUDIO, receive(messages)));
    let Subsystems { audio, mut input, mut graphics, monitor, .. } = engine.split();
    let _server = Server::open(address, Counting(EngineInbox::new(input.feeder())))?;
    socket.connect(address)?;

    let start = Instant::now();
    thread::spawn(move || play(audio, start));
    thread::spawn(move || {
        loop {
            input.advance(Instant::now());
            LATENCY.store(input.latency(), Relaxed);
            input.wait(Duration::from_millis(1));
        }
    });
    thread::spawn(move || {
        loop {
            graphics.next_frame(Instant::now());
            sleep(Duration::from_millis(16));
        }
    });
    sleep(Duration::from_secs(1));

    let (before, sent) = (resident(), (rate * seconds).ceil() as u64);
    let took = flood(&socket, start, rate, sent)?.as_secs_f64();
    let latency = LATENCY.load(Relaxed) as f64 / RATE;
    sleep(Duration::from_secs(2));
    let (after, delivered) = (resident(), DELIVERED.load(Relaxed));

    let received: u64 = DELAYS.iter().map(|bin| bin.load(Relaxed)).sum();
    let delay = |part: f64| {
        let mut count = 0;
        let bin = DELAYS.iter().position(|bin| {
            count += bin.load(Relaxed);
            count as f64 >= part * received as f64
        });
        format!("{:.2} ms", bin.unwrap_or(0) as f64 * BIN * 1e3)
    };
    println!("| OSC on loopback, blocks of {BLOCK} | |\n|---|---|");
    println!("| Sent | {sent} in {took:.2} s |");
    println!("| Delivered by the socket | {delivered} |");
    println!("| Received by an audio task | {received} |");
    println!("| Input latency | {:.2} ms |", latency * 1e3);
    let [median, high, worst] = [0.5, 0.99, 1.0].map(delay);
    println!(
        "| From packet to sample: median, 99th percentile, worst | {median}, {high}, {worst} |"
    );
    println!("| Resident memory: start, end | {before}, {after} |");
    println!("| Audio's calls to the system allocator | {} |", monitor.stats().audio_heap_calls);
    for outgoing in monitor.outgoing() {
        if let Outgoing::Log(line) = outgoing {
            eprintln!("{line}");
        }
    }
    match delivered - received {
        0 => Ok(()),
        lost => Err(format!("{lost} messages were lost past the socket").into()),
    }
}
