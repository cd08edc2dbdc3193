fn main() -> std::process::ExitCode {
    understudy::run(std::env::args_os())
}
