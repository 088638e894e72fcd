//! As much HTTP/1.1 as the page needs: one request of limited size for each connection.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::time::Duration;

const HEAD_BYTES: u64 = 64 << 10;
const BODY_BYTES: u64 = 64 << 10;
const PATIENCE: Duration = Duration::from_secs(30);

/// The page may load and ask nothing but this server, and no other page may embed it or its answers.
const FIXED_HEADERS: &str = "Connection: close\r\n\
    Cache-Control: no-store\r\n\
    X-Content-Type-Options: nosniff\r\n\
    Cross-Origin-Resource-Policy: same-origin\r\n\
    Content-Security-Policy: default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n";

pub struct Request {
    pub method: String,
    pub path: String,
    pub query: String,
    headers: Vec<Header>,
    pub body: Vec<u8>,
}

struct Header {
    name: String,
    value: String,
}

#[derive(Clone, Copy)]
pub enum Status {
    Ok,
    BadRequest,
    Forbidden,
    NotFound,
    TooLarge,
}

impl Status {
    fn line(self) -> &'static str {
        ["200 OK", "400 Bad Request", "403 Forbidden", "404 Not Found", "413 Content Too Large"][self as usize]
    }
}

pub struct Response {
    status: Status,
    content_type: &'static str,
    body: Arc<[u8]>,
}

impl Response {
    pub fn ok(content_type: &'static str, body: impl Into<Arc<[u8]>>) -> Self {
        Self { status: Status::Ok, content_type, body: body.into() }
    }

    pub fn refusal(status: Status, reason: &str) -> Self {
        Self { status, content_type: "text/plain", body: format!("{reason}\n").into_bytes().into() }
    }
}

impl Request {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.iter().find(|header| header.name.eq_ignore_ascii_case(name)).map(|header| &*header.value)
    }

    fn read_head(reader: impl BufRead) -> Option<Self> {
        let mut lines = reader.take(HEAD_BYTES).lines().map_while(io::Result::ok);
        let first = lines.next()?;
        let [method, target, _version] = first.split(' ').collect::<Vec<_>>()[..] else { return None };
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let mut headers = Vec::new();
        while let Some(line) = Some(lines.next()?).filter(|line| !line.is_empty()) {
            let (name, value) = line.split_once(':')?;
            headers.push(Header { name: name.into(), value: value.trim().into() });
        }
        Some(Self { method: method.into(), path: path.into(), query: query.into(), headers, body: Vec::new() })
    }

    fn read(mut reader: impl BufRead) -> Result<Self, Response> {
        let malformed = || Response::refusal(Status::BadRequest, "this is not a complete HTTP request");
        let mut request = Self::read_head(&mut reader).ok_or_else(malformed)?;
        let length: u64 = request.header("Content-Length").unwrap_or("0").parse().map_err(|_| malformed())?;
        if length > BODY_BYTES {
            return Err(Response::refusal(Status::TooLarge, &format!("the limit is {} KiB", BODY_BYTES >> 10)));
        }
        request.body.resize(length as usize, 0);
        reader.read_exact(&mut request.body).map_err(|_| malformed())?;
        Ok(request)
    }
}

pub fn exchange(mut stream: &TcpStream, answer: impl FnOnce(&Request) -> Response) -> io::Result<()> {
    stream.set_read_timeout(Some(PATIENCE))?;
    stream.set_write_timeout(Some(PATIENCE))?;
    stream.set_nodelay(true)?;
    // A browser opens connections ahead of need, and would take an early refusal for the answer to its next request.
    if stream.peek(&mut [0])? == 0 {
        return Ok(());
    }
    let Response { status, content_type, body } =
        Request::read(BufReader::new(stream)).map_or_else(|refusal| refusal, |request| answer(&request));
    let (status, length) = (status.line(), body.len());
    let head = format!(
        "HTTP/1.1 {status}\r\nContent-Type: {content_type}; charset=utf-8\r\nContent-Length: {length}\r\n{FIXED_HEADERS}\r\n"
    );
    stream.write_all(head.as_bytes())?;
    stream.write_all(&body)?;
    // Closing with input unread would reset the connection, and the answer could be lost.
    stream.shutdown(Shutdown::Write)?;
    io::copy(&mut stream.take(16 * BODY_BYTES), &mut io::sink()).map(drop)
}
