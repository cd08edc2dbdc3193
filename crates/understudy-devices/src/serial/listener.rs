//! The box's end: hears which frame another capture program is on.

use std::{
    net::{SocketAddr, TcpListener},
    sync::mpsc::{self, Receiver, Sender, TryRecvError},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, anyhow};
use understudy_model::{Message, Remedy};

use super::{
    line::{Line, POLL},
    protocol::{Button, News},
};

const RETRY: Duration = Duration::from_millis(500);
/// The capture program, and its script's short visits.
const MAX_CONNECTIONS: usize = 8;

#[derive(Clone, Debug)]
pub enum Source {
    Serial(String),
    Tcp(SocketAddr),
}

pub struct Listener {
    /// Where it listens, with the port that was chosen if 0 was asked for.
    pub place: String,
    pub news: Receiver<News>,
    buttons: Sender<Button>,
}

impl Listener {
    pub fn open(source: Source) -> Result<Self> {
        let (place, lines, connect): (_, _, Box<dyn FnMut(usize) -> Option<Line> + Send>) = match source {
            Source::Serial(port) => {
                let (line, mut tried) = (Line::open(&port).map_err(|why| anyhow!(why))?, Instant::now());
                let place = port.clone();
                let reopen = move |open: usize| {
                    let is_due = open == 0 && tried.elapsed() > RETRY;
                    is_due.then(|| tried = Instant::now()).and_then(|()| Line::open(&port).ok())
                };
                (place, vec![line], Box::new(reopen))
            }
            Source::Tcp(address) => {
                let socket = TcpListener::bind(address).with_context(|| {
                    Message::with_remedy(format!("cannot listen at {address}"), Remedy::ChooseAddress)
                })?;
                socket.set_nonblocking(true)?;
                let place = socket.local_addr()?.to_string();
                let accept = move |open: usize| {
                    let stream = (open < MAX_CONNECTIONS).then(|| socket.accept().ok())??.0;
                    stream.set_nonblocking(false).ok()?;
                    stream.set_read_timeout(Some(POLL)).and(stream.set_write_timeout(Some(POLL))).ok()?;
                    Some(Line::new(Box::new(stream)))
                };
                (place, Vec::new(), Box::new(accept))
            }
        };
        let ((buttons, presses), (outbox, news)) = (mpsc::channel(), mpsc::channel());
        std::thread::spawn(move || serve(lines, connect, &presses, &outbox));
        Ok(Self { place, news, buttons })
    }

    /// Passes a button on to the capture program.
    pub fn press(&self, button: Button) {
        self.buttons.send(button).ok();
    }
}

fn serve(
    mut lines: Vec<Line>,
    mut connect: impl FnMut(usize) -> Option<Line>,
    presses: &Receiver<Button>,
    outbox: &Sender<News>,
) {
    loop {
        lines.extend(connect(lines.len()));
        match presses.try_recv() {
            Ok(button) => lines.retain_mut(|line| line.write(button).is_ok()),
            Err(TryRecvError::Empty) if lines.is_empty() => std::thread::sleep(4 * POLL),
            Err(TryRecvError::Empty) => {}
            Err(TryRecvError::Disconnected) => return,
        }
        lines.retain_mut(|line| {
            line.read().is_ok_and(|texts| {
                texts.iter().filter_map(|text| News::parse(text)).all(|news| outbox.send(news).is_ok())
            })
        });
    }
}
