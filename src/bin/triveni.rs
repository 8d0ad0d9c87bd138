//! The `triveni` command.

#[global_allocator]
static ALLOCATOR: triveni::RealTimeAllocator = triveni::RealTimeAllocator;

fn main() -> std::process::ExitCode {
    triveni::run_command()
}
