fn main() -> std::process::ExitCode {
    feadel::run(std::env::args_os())
}
